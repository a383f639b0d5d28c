"""Keeps the accounts' own thresholds in step with who is enrolled.

A person's enrollment is scored against a bounded number of templates when it changes, and when a
model becomes active. The model's own threshold never moves.
"""

from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager

from sqlalchemy import delete, exists, func, select
from sqlalchemy.orm import Session

from app.platform.db.engine import UNREACHABLE
from app.platform.logs import log
from app.records.audit import trail as audit
from app.records.galleries.queries import get_gallery
from app.records.galleries.tables import Gallery
from app.records.models import impostors, left_out
from app.records.models.queue import queue_own_run, standing_target_far
from app.records.models.store import get_kept_model
from app.records.models.tables import CohortEntry, EasilyMatched, ImpostorRow, StoredModel
from app.records.people.queries import count_people, find_person
from app.records.people.signals import recordings_of, signals_by_id
from app.records.people.tables import Person, Role
from app.records.templates import store as templates
from app.records.templates.tables import StoredTemplate
from app.usecases.context import Context
from app.usecases.integrity.repair import repair_and_retry
from core.common.errors import EegAuthError
from core.recognition.calibration.own_thresholds import closest_people, left_open, own_thresholds
from core.recognition.impostors import CHECKED_PEOPLE, likeness_to, to_check
from core.recognition.model import Model
from core.signal.clean_signal import CleanSignal

_NEWCOMERS_LEFT_OPEN = 3  # so many bring a retrain


def after_joining(ctx: Context, gallery_name: str, name: str) -> None:
    """After any change to a person's template."""
    with _no_failure_of_the_request(gallery_name):
        with ctx.db.read() as session:
            person = find_person(session, gallery_name, name)
        if person and (active := _active(ctx, gallery_name)):
            model_id, model = active
            likeness = _score(ctx, model_id, model, [person.id])
            # The newcomer's template has not met their signal yet.
            closest = closest_people(model.calibration, likeness, person.id)
            likeness |= _score(ctx, model_id, model, closest)
            if likeness:
                _store(ctx, gallery_name, model_id, model, likeness)


def after_leaving(ctx: Context, gallery_name: str) -> None:
    with _no_failure_of_the_request(gallery_name):
        if active := _active(ctx, gallery_name):
            _store(ctx, gallery_name, *active, {})


def before_switching(ctx: Context, row: StoredModel, model: Model) -> None:
    """Checks those who have a threshold of their own now, and then the newest people."""
    with ctx.db.read() as session:
        active = get_gallery(session, row.gallery).active_model
        raised = exists().where(
            EasilyMatched.model_id == active, EasilyMatched.person_id == Person.id
        )
        people = select(Person.id).join(StoredTemplate).where(StoredTemplate.model_id == row.id)
        first = people.order_by(raised.desc(), Person.created_at.desc()).limit(CHECKED_PEOPLE)
        ids = session.scalars(first).all()
    if active != row.id:
        _store(ctx, row.gallery, row.id, model, _score(ctx, row.id, model, ids, among=ids))


def after_switching(ctx: Context, row: StoredModel, since: float) -> None:
    """Catches up on the people who joined meanwhile, and drops the scores of other models."""
    with _no_failure_of_the_request(row.gallery):
        with ctx.db.write(synced=False) as session:
            gallery = get_gallery(session, row.gallery, lock=True)
            idle = select(StoredModel.id).filter_by(gallery=gallery.name, status="ready")
            idle = idle.where(StoredModel.id != gallery.active_model)
            session.execute(delete(ImpostorRow).where(ImpostorRow.model_id.in_(idle)))
            newer = select(Person.name).filter_by(gallery=gallery.name)
            names = session.scalars(newer.where(Person.created_at >= since)).all()
        for name in names[-CHECKED_PEOPLE:]:
            after_joining(ctx, row.gallery, name)
        after_leaving(ctx, row.gallery)


@contextmanager
def _no_failure_of_the_request(gallery_name: str) -> Iterator[None]:
    """What the caller asked for is stored by now, and the next check makes up for this one."""
    try:
        yield
    except (EegAuthError, *UNREACHABLE):
        log.warning("A look-alike check was cut off", extra={"fields": {"gallery": gallery_name}})


@repair_and_retry
def _active(ctx: Context, gallery_name: str) -> tuple[str, Model] | None:
    with ctx.db.read() as session:
        gallery = get_gallery(session, gallery_name)
        model_id = gallery.active_model
        return (model_id, ctx.models.active(session, gallery)) if model_id else None


@repair_and_retry
def _score(
    ctx: Context, model_id: str, model: Model, ids: Sequence[str], among: Collection[str] = ()
) -> dict[str, dict[str, float]]:
    """These people's enrollments against their own templates and `among`'s, or else the newest."""
    if not ids:
        return {}
    with ctx.db.read() as session:
        among = among or templates.newest(session, model_id, CHECKED_PEOPLE + 1)
        found = templates.of_people(session, ctx.vault, model_id, {*among, *ids})
    by_name = {person.name: template for person, template in found}
    id_of = {person.name: person.id for person, _ in found}
    likeness = {}
    for person in (person for person, _ in found if person.id in ids):
        with ctx.db.read() as session:
            signals = _signals(ctx, session, model_id, person)
        if scores := likeness_to(model, signals, by_name):
            likeness[person.id] = {id_of[name]: score for name, score in scores.items()}
    return likeness


def _signals(ctx: Context, session: Session, model_id: str, person: Person) -> list[CleanSignal]:
    """Only those that are surely theirs: another's would match its owner, as no impostor does."""
    rows = recordings_of(session, person, [Role.ENROLLMENT])
    misfiled = left_out.kinds_of(session, model_id, [row.id for row in rows])
    sure = [
        row.id
        for row in rows
        if (row.matches_person is not False or row.overruled)
        and not row.damaged
        and row.id not in misfiled
    ]
    return signals_by_id(session, ctx.vault.cipher(person), to_check(sure))


@repair_and_retry
def _store(
    ctx: Context, gallery_name: str, model_id: str, model: Model, new: dict[str, dict[str, float]]
) -> None:
    """Adds these scores, and sets the thresholds of everyone whose scores are kept."""
    with ctx.db.write(synced=False) as session:
        gallery = get_gallery(session, gallery_name, lock=True)
        get_kept_model(session, model_id)
        for person in session.scalars(select(Person).where(Person.id.in_(new))).all():
            impostors.put(session, ctx.vault, model_id, person, new[person.id])
        likeness = impostors.load(session, ctx.vault, model_id)
        cohort = session.scalars(select(CohortEntry.person_id).filter_by(model_id=model_id))
        wanted = own_thresholds(model.calibration, likeness, set(cohort))
        had = impostors.own_thresholds(session, model_id, likeness.keys())
        for person_id in (each for each in likeness if had.get(each) != wanted.get(each)):
            impostors.set_own_threshold(session, model_id, person_id, wanted.get(person_id))
            if (person_id in had) != (person_id in wanted):
                person = session.get_one(Person, person_id)
                _audit(session, model_id, person, wanted.get(person_id))
        unparted = left_open(model.calibration, likeness)
        if gallery.active_model == model_id and _are_new_to_training(session, gallery, unparted):
            queue_own_run(session, ctx.vault, gallery, standing_target_far(session, gallery))
            ctx.run_queued.set()


def _are_new_to_training(session: Session, gallery: Gallery, people: Collection[str]) -> bool:
    """No threshold parts people who match as one. A model that is trained on them may."""
    if len(people) < _NEWCOMERS_LEFT_OPEN:
        return False
    of_gallery = StoredModel.gallery == gallery.name
    last_run = session.scalar(select(func.max(StoredModel.created_at)).where(of_gallery))
    newcomers = Person.id.in_(people) & (Person.created_at > last_run)
    return count_people(session, gallery, newcomers) >= _NEWCOMERS_LEFT_OPEN


def _audit(session: Session, model_id: str, person: Person, own: float | None) -> None:
    """When an account gets a threshold of its own, and when it goes back to the model's."""
    audit.record(
        session,
        None,
        "threshold",
        gallery=person.gallery,
        person=person.name,
        outcome="lowered" if own is None else "raised",
        model=model_id,
        target=None if own is None else f"to {own:.4g}",
    )
