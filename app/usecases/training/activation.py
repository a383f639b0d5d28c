"""Makes a model the active one, while enrollment, erasure and verification go on."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from sqlalchemy import delete, exists, select
from sqlalchemy.orm import Session

from app.records.galleries.queries import get_gallery
from app.records.galleries.tables import Gallery
from app.records.logins import history
from app.records.models.store import get_kept_model, load_model
from app.records.models.tables import Status, StoredModel
from app.records.people.queries import is_enrolled, remaining_seconds
from app.records.people.tables import Person
from app.records.templates import store as templates
from app.records.templates.tables import StoredTemplate
from app.usecases import lookalikes
from app.usecases.context import Context
from app.usecases.integrity.repair import repair_and_retry
from core.recognition.model import Model

_DROPPED_AT_ONCE = 4
_PAUSE_SECONDS = 0.01
# Few enough to build while the gallery is locked.
_STRAGGLERS = 4
_MAX_PASSES = 5


@contextmanager
def switching(
    ctx: Context, row: StoredModel, progress: Callable[[float], None] = lambda _: None
) -> Iterator[Session]:
    """Build the templates that the model lacks, then switch to it in the block's transaction."""
    model = _load(ctx, row.id)
    for _ in range(_MAX_PASSES):
        last_pass = time.time()
        with ctx.db.read() as session:
            missing = _without_template(session, get_gallery(session, row.gallery), row.id)
        for done, person_id in enumerate(missing, 1):
            _build(ctx, row, model, person_id)
            progress(done / len(missing))
        if len(missing) <= _STRAGGLERS:
            break
    lookalikes.before_switching(ctx, row, model)

    with ctx.db.write() as session:
        gallery = get_gallery(session, row.gallery, lock=True)
        get_kept_model(session, row.id).held = None
        yield session
        for person_id in _without_template(session, gallery, row.id):
            if drafted := _draft(ctx, session, row, model, person_id):
                person = session.get_one(Person, person_id)
                templates.store(session, ctx.vault, gallery, person, drafted)
        previous = gallery.active_model
        if previous != row.id:
            history.record(session, get_kept_model(session, row.id))
        gallery.active_model = row.id
        gallery.method, gallery.features, gallery.params = row.method, row.features, row.params
    lookalikes.after_switching(ctx, row, since=last_pass)
    if previous != row.id:
        _drop_idle_templates(ctx, row.gallery, spare=previous)


@repair_and_retry
def _load(ctx: Context, model_id: str) -> Model:
    with ctx.db.read() as session:
        return load_model(session, ctx.vault, model_id)


def _without_template(session: Session, gallery: Gallery, model_id: str) -> list[str]:
    has_one = exists().where(
        StoredTemplate.person_id == Person.id, StoredTemplate.model_id == model_id
    )
    people = select(Person.id).where(Person.gallery == gallery.name, is_enrolled(gallery), ~has_one)
    return list(session.scalars(people))


def _draft(
    ctx: Context, session: Session, row: StoredModel, model: Model, person_id: str
) -> templates.Draft | None:
    person = session.get(Person, person_id)
    if person is None or person.key_lost:
        return None
    return templates.draft_from_stored(session, ctx.vault, row.id, model, person)


@repair_and_retry
def _build(ctx: Context, row: StoredModel, model: Model, person_id: str) -> None:
    """One person a transaction, since on SQLite every login waits for it."""
    with ctx.db.read() as session:
        drafted = _draft(ctx, session, row, model, person_id)
    if drafted is None:
        return
    # The switch waits for the disk, for all of these at once.
    with ctx.db.write(synced=False) as session:
        gallery = get_gallery(session, row.gallery, lock=True)
        get_kept_model(session, row.id)
        person = session.get(Person, person_id)
        if person is None or remaining_seconds(gallery, person.enrollment_seconds):
            return
        if templates.made_of(session, person) == drafted.recording_ids:
            templates.store(session, ctx.vault, gallery, person, drafted)


def _drop_idle_templates(ctx: Context, gallery_name: str, spare: str | None) -> None:
    """The previous model keeps its templates, for requests under way and a quick roll-back."""
    while True:
        with ctx.db.write(synced=False) as session:
            gallery = get_gallery(session, gallery_name, lock=True)
            idle = select(StoredModel.id).where(
                StoredModel.gallery == gallery_name,
                StoredModel.status == Status.READY,
                StoredModel.id.not_in([gallery.active_model or "", spare or ""]),
            )
            of_idle = StoredTemplate.model_id.in_(idle)
            some = session.scalars(
                select(StoredTemplate.person_id).where(of_idle).limit(_DROPPED_AT_ONCE)
            ).all()
            if not some:
                return
            session.execute(
                delete(StoredTemplate).where(of_idle, StoredTemplate.person_id.in_(some)),
                execution_options={"synchronize_session": False},
            )
        # A few at a time and with pauses, so that logins get their turn.
        time.sleep(_PAUSE_SECONDS)
