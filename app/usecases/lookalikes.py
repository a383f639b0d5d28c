"""Holds a model's false-accept rate for the people who join after it was trained.

Each newcomer's enrollment is scored against the newest other templates. If those scores show more
false accepts than the model stated, its threshold rises; when people leave, it may come back.
"""

from collections.abc import Collection, Iterator
from contextlib import contextmanager

from sqlalchemy import exists, func, select
from sqlalchemy.orm import Session

from app.platform.db.engine import UNREACHABLE
from app.platform.logs import log
from app.records.audit import trail as audit
from app.records.galleries.queries import get_gallery
from app.records.galleries.tables import Gallery
from app.records.models import figures, impostors, left_out
from app.records.models.queue import queue_own_run, standing_target_far
from app.records.models.store import get_kept_model
from app.records.models.tables import ImpostorRow, StoredModel
from app.records.people.queries import count_people, find_person, is_enrolled
from app.records.people.signals import recordings_of, signals_by_id
from app.records.people.tables import Person, Role
from app.records.templates import store as templates
from app.records.templates.tables import StoredTemplate
from app.usecases.context import Context
from app.usecases.integrity.repair import repair_and_retry
from core.common.errors import EegAuthError
from core.recognition.calibration.gallery import check_gallery
from core.recognition.calibration.result import Calibration
from core.recognition.impostors import CHECKED_PEOPLE, impostor_scores
from core.signal.clean_signal import CleanSignal

_RECORDINGS = 4
_TOO_MANY_DOUBLES = 3


def after_joining(ctx: Context, gallery_name: str, name: str) -> None:
    with _no_failure_of_the_request(gallery_name):
        if _score(ctx, gallery_name, name):
            _recheck(ctx, gallery_name)


def after_leaving(ctx: Context, gallery_name: str) -> None:
    with _no_failure_of_the_request(gallery_name):
        _recheck(ctx, gallery_name)


def after_switching(ctx: Context, row: StoredModel) -> None:
    """Catch up on the people who joined since the model's training began."""
    checked = exists().where(ImpostorRow.model_id == row.id, ImpostorRow.person_id == Person.id)
    with _no_failure_of_the_request(row.gallery):
        with ctx.db.read() as session:
            newer = select(Person.name).where(
                Person.gallery == row.gallery,
                is_enrolled(get_gallery(session, row.gallery)),
                Person.created_at >= (row.started_at or 0),
                ~checked,
            )
            newest = newer.order_by(Person.created_at.desc()).limit(CHECKED_PEOPLE)
            newcomers = session.scalars(newest).all()
        for name in newcomers:
            _score(ctx, row.gallery, name)
        _recheck(ctx, row.gallery)


@contextmanager
def _no_failure_of_the_request(gallery_name: str) -> Iterator[None]:
    """What the caller asked for is stored by now, and the next check makes up for this one."""
    try:
        yield
    except (EegAuthError, *UNREACHABLE):
        log.warning("A look-alike check was cut off", extra={"fields": {"gallery": gallery_name}})


@repair_and_retry
def _score(ctx: Context, gallery_name: str, name: str) -> bool:
    """Says whether there was anything to store."""
    with ctx.db.read() as session:
        gallery = get_gallery(session, gallery_name)
        model_id, person = gallery.active_model, find_person(session, gallery_name, name)
        if not (model_id and person and session.get(StoredTemplate, (person.id, model_id))):
            return False
        person_id, signals = person.id, _undoubted_signals(ctx, session, model_id, person)
        model = ctx.models.active(session, gallery)
        others = templates.newest(session, ctx.vault, model_id, CHECKED_PEOPLE, but=person_id)
    by_name = impostor_scores(model, signals, {each.name: it for each, it in others})
    if not by_name:
        return False
    with ctx.db.write(synced=False) as session:
        gallery = get_gallery(session, gallery_name, lock=True)
        person = session.get(Person, person_id)
        if person is None or gallery.active_model != model_id:
            return False
        scores = {other.id: by_name[other.name] for other, _ in others}
        impostors.put(session, ctx.vault, model_id, person, scores)
        gallery.calibration_counter += 1
    return True


def _undoubted_signals(
    ctx: Context, session: Session, model_id: str, person: Person
) -> list[CleanSignal]:
    """Their last few. Someone else's recording would match its real owner, as no impostor does."""
    rows = recordings_of(session, person, [Role.ENROLLMENT])
    misfiled = left_out.kinds_of(session, model_id, [row.id for row in rows])
    sure = [
        row.id
        for row in rows
        if row.matches_person is not False and not row.damaged and row.id not in misfiled
    ]
    return signals_by_id(session, ctx.vault.cipher(person), sure[-_RECORDINGS:])


@repair_and_retry
def _recheck(ctx: Context, gallery_name: str) -> None:
    """Worked out without a lock. Whoever changed the scores meanwhile checks again after us."""
    with ctx.db.read() as session:
        gallery = get_gallery(session, gallery_name)
        if gallery.active_model is None:
            return
        seen = (gallery.active_model, gallery.calibration_counter)
        calibration = ctx.models.active(session, gallery).calibration
        pairs = impostors.load(session, ctx.vault, gallery.active_model)
    if not pairs and calibration.unchecked is None:
        return
    check = check_gallery(calibration, pairs)
    with ctx.db.write() as session:
        gallery = get_gallery(session, gallery_name, lock=True)
        if (gallery.active_model, gallery.calibration_counter) == seen:
            row = get_kept_model(session, gallery.active_model)
            _report(session, gallery, row, check.calibration)
            figures.restate(ctx.vault.cipher(row), gallery, row, check.calibration)
            everyone = {person_id for pair in pairs for person_id in pair}
            impostors.mark_easily_matched(session, row.id, everyone, check.easily_matched)
            if _are_new_to_training(session, gallery, check.doubles):
                queue_own_run(session, ctx.vault, gallery, standing_target_far(session, gallery))


def _are_new_to_training(session: Session, gallery: Gallery, doubles: Collection[str]) -> bool:
    """No threshold parts people who match as one. A model that is trained on them may."""
    of_gallery = StoredModel.gallery == gallery.name
    last_run = session.scalar(select(func.max(StoredModel.created_at)).where(of_gallery))
    newcomers = Person.id.in_(doubles) & (Person.created_at > last_run)
    return count_people(session, gallery, newcomers) >= _TOO_MANY_DOUBLES


def _report(session: Session, gallery: Gallery, row: StoredModel, new: Calibration) -> None:
    if row.threshold is None or row.threshold == new.threshold:
        return
    outcome = "raised" if new.threshold > row.threshold else "lowered"
    audit.record(
        session,
        None,
        "threshold",
        gallery=gallery.name,
        outcome=outcome,
        model=row.id,
        target=f"{row.threshold:.4g} to {new.threshold:.4g}",
    )
    fields = {"gallery": gallery.name, "model": row.id, "grade": new.grade}
    log.warning(f"A threshold was {outcome}", extra={"fields": fields})
