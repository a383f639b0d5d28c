"""Work that meets a damaged row repairs it and starts again, so that no one else is affected."""

from collections.abc import Callable
from functools import wraps
from typing import Concatenate, ParamSpec, TypeVar

from sqlalchemy.orm import Session

from app.platform.db.base import new_id
from app.platform.vault.cipher import DamagedRow, Row
from app.records.galleries.queries import get_gallery
from app.records.galleries.tables import Gallery
from app.records.models.queue import queue_if_needed
from app.records.models.tables import Status, StoredModel
from app.records.people.tables import Person
from app.records.templates import store as templates
from app.records.templates.tables import StoredTemplate
from app.usecases.context import Context
from app.usecases.integrity import findings, quarantine
from app.usecases.integrity.findings import Finding

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


def repair_and_retry(
    work: Callable[Concatenate[Context, Arguments], Result],
) -> Callable[Concatenate[Context, Arguments], Result]:
    """For work that is safe to repeat after a failure, and is called outside any transaction."""

    @wraps(work)
    def run(ctx: Context, /, *args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        met: set[tuple[Row, Row]] = set()
        while True:
            try:
                return work(ctx, *args, **kwargs)
            except DamagedRow as damage:
                if (damage.owner, damage.row) in met:
                    raise
                met.add((damage.owner, damage.row))
                _repair(ctx, damage)

    return run


def repair_person(ctx: Context, person_id: str) -> None:
    with ctx.db.write() as session:
        if (locked := _lock(ctx, session, person_id)) is None:
            return
        gallery, person = locked
        found = findings.of_person(session, ctx.vault, person)
        quarantine.of_person(session, ctx.vault, gallery, person, found)
        queue_if_needed(session, ctx.vault, gallery)
    # Apart, because it needs the model, whose cohort may hold other people's damage.
    _rebuild_template(ctx, person_id, [each for each in found if each.table == "templates"])
    ctx.run_queued.set()


def repair_model(ctx: Context, model_id: str) -> None:
    with ctx.db.write() as session:
        ctx.vault.require_current(session, hold=True)
        if (model := session.get(StoredModel, model_id)) is None:
            return
        gallery = get_gallery(session, model.gallery, lock=True)
        session.refresh(model)
        if model.status != Status.FAILED:
            for finding in findings.of_model(session, ctx.vault, model):
                quarantine.of_model(session, ctx.vault, gallery, model, finding)
    ctx.run_queued.set()


def _repair(ctx: Context, damage: DamagedRow) -> None:
    if damage.row[0] == "index":
        repair_person(ctx, damage.row[1])
    elif damage.owner[0] == "people":
        repair_person(ctx, damage.owner[1])
    elif damage.owner[0] == "models":
        repair_model(ctx, damage.owner[1])


@repair_and_retry
def _rebuild_template(ctx: Context, person_id: str, damaged: list[Finding]) -> None:
    with ctx.db.write() as session:
        if (locked := _lock(ctx, session, person_id)) is None:
            return
        gallery, person = locked
        in_use = (person.id, gallery.active_model or "")
        if damaged or session.get(StoredTemplate, in_use) is None:
            templates.renew(ctx.models, session, gallery, person)
        outcome = "rebuilt" if session.get(StoredTemplate, in_use) else "dropped"
        for finding in damaged:
            gallery.erasure_stamp = new_id()
            quarantine.report_damage(session, gallery, person, finding, outcome)


def _lock(ctx: Context, session: Session, person_id: str) -> tuple[Gallery, Person] | None:
    # After a rotation nothing opens for this process, and nothing is damaged.
    ctx.vault.require_current(session, hold=True)
    if (person := session.get(Person, person_id)) is None:
        return None
    gallery = get_gallery(session, person.gallery, lock=True)
    person = session.get(Person, person_id, populate_existing=True)
    return (gallery, person) if person else None
