"""Looking people up, and unlocking them."""

from collections.abc import Sequence

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.platform.db.engine import Database
from app.platform.errors import UnknownRecording
from app.platform.fields import Page
from app.records.audit import trail as audit
from app.records.galleries.queries import get_gallery
from app.records.galleries.tables import Gallery
from app.records.keys.caller import Caller
from app.records.models import impostors, left_out
from app.records.models.tables import StoredModel
from app.records.people import lockout
from app.records.people.queries import get_person, remaining_seconds
from app.records.people.sessions import advice_for, count_sessions
from app.records.people.signals import recordings_of
from app.records.people.tables import Person, Role, StoredRecording
from app.usecases.people.schemas import PeopleQuery, PersonDetail, PersonView, RecordingView, State


def page(db: Database, gallery_name: str, query: PeopleQuery) -> Page[PersonView]:
    background = query.role == Role.BACKGROUND
    seconds = Person.background_seconds if background else Person.enrollment_seconds
    listed = (seconds > 0) | Person.damaged.is_not(None)
    people = select(Person).where(Person.gallery == gallery_name, listed)
    if query.search:
        people = people.where(Person.name.icontains(query.search, autoescape=True))
    if query.after:
        people = people.where(Person.name > query.after)
    with db.read() as session:
        gallery = get_gallery(session, gallery_name)
        found = session.scalars(people.order_by(Person.name).limit(query.limit + 1)).all()
        items = _views(session, gallery, found[: query.limit])
    return Page(items=items, next=items[-1].person if len(found) > query.limit else None)


def show(db: Database, gallery_name: str, name: str) -> PersonDetail:
    with db.read() as session:
        gallery = get_gallery(session, gallery_name)
        return detail(session, gallery, get_person(session, gallery_name, name))


def unlock(db: Database, caller: Caller, gallery_name: str, name: str) -> PersonDetail:
    with db.write() as session:
        gallery = get_gallery(session, gallery_name, lock=True)
        person = get_person(session, gallery_name, name)
        lockout.clear(person)
        audit.record(session, caller, "unlock", gallery=gallery_name, person=name)
        return detail(session, gallery, person)


def get_recording(
    session: Session, caller: Caller, recording_id: str
) -> tuple[StoredRecording, Person]:
    query = select(StoredRecording, Person).join(Person).where(StoredRecording.id == recording_id)
    for recording, person in session.execute(query):
        if caller.reaches(person.gallery):
            return recording, person
    raise UnknownRecording("No recording has this id. GET /v1/people/{person} lists theirs.")


def detail(session: Session, gallery: Gallery, person: Person) -> PersonDetail:
    recordings = [RecordingView.model_validate(row) for row in recordings_of(session, person)]
    kinds = left_out.kinds_of(session, gallery.active_model, [each.id for each in recordings])
    for recording in recordings:
        recording.left_out = kinds.get(recording.id)
    [view] = _views(session, gallery, [person])
    return PersonDetail(**view.model_dump(), recordings=recordings)


def state_of(gallery: Gallery, person: Person) -> State:
    if person.background_seconds and not person.enrollment_seconds:
        return State.BACKGROUND
    if remaining_seconds(gallery, person.enrollment_seconds):
        return State.ENROLLING
    return State.ENROLLED if gallery.active_model else State.AWAITING_MODEL


def _views(session: Session, gallery: Gallery, people: Sequence[Person]) -> list[PersonView]:
    ids = [person.id for person in people]
    sessions = count_sessions(session, ids)
    own = impostors.own_thresholds(session, gallery.active_model, ids)
    usual = session.scalar(select(StoredModel.threshold).filter_by(id=gallery.active_model))
    return [
        _view(gallery, each, sessions[each.id], own.get(each.id, usual), each.id in own)
        for each in people
    ]


def _view(
    gallery: Gallery, person: Person, sessions: int, threshold: float | None, is_own: bool
) -> PersonView:
    seconds, state = person.enrollment_seconds, state_of(gallery, person)
    locked = lockout.is_locked(gallery, person)
    return PersonView.model_validate(
        {
            "person": person.name,
            "gallery": gallery.name,
            "state": state,
            "threshold": threshold if state is State.ENROLLED else None,
            "own_threshold": is_own,
            "usable_seconds": round(seconds or person.background_seconds, 3),
            "remaining_seconds": remaining_seconds(gallery, seconds) if seconds else 0.0,
            "sessions": sessions,
            "advice": advice_for(sessions),
            "damaged": person.damaged,
            "failures": person.failures,
            "locked": locked,
            "locked_until": person.delayed_until if locked else None,
            "created_at": person.created_at,
        }
    )
