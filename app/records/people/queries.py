from typing import Any

from sqlalchemy import ColumnElement, func, or_, select
from sqlalchemy.orm import Session

from app.platform.errors import UnknownPerson
from app.records.galleries.tables import Gallery
from app.records.people.tables import Person
from core.recognition.training import MIN_PEOPLE

# Resampling can leave a recording a sample short of its nominal length.
SLACK_SECONDS = 0.02
MIN_BACKGROUND_SECONDS = 10.0


def find_person(session: Session, gallery: str, name: str) -> Person | None:
    return session.scalar(select(Person).filter_by(gallery=gallery, name=name))


def get_person(session: Session, gallery: str, name: str) -> Person:
    person = find_person(session, gallery, name)
    if person is None:
        raise unknown_person(gallery, name)
    return person


def unknown_person(gallery: str, name: str) -> UnknownPerson:
    return UnknownPerson(f"No one called '{name}' has enrolled in the gallery '{gallery}'.")


def remaining_seconds(gallery: Gallery, enrollment_seconds: float) -> float:
    remaining = gallery.enroll_seconds - enrollment_seconds
    return round(remaining, 3) if remaining > SLACK_SECONDS else 0.0


def is_enrolled(gallery: Gallery) -> ColumnElement[bool]:
    return (Person.enrollment_seconds >= gallery.enroll_seconds - SLACK_SECONDS) & ~Person.key_lost


def is_trainable(gallery: Gallery) -> ColumnElement[bool]:
    enough_background = Person.background_seconds >= MIN_BACKGROUND_SECONDS - SLACK_SECONDS
    return or_(is_enrolled(gallery), enough_background & ~Person.key_lost)


def count_people(
    session: Session, gallery: Gallery, where: ColumnElement[bool], up_to: int | None = None
) -> int:
    people: Any = select(Person.id).where(Person.gallery == gallery.name, where).limit(up_to)
    return session.scalar(select(func.count()).select_from(people.subquery())) or 0


def people_needed(session: Session, gallery: Gallery) -> int:
    """How many more people it takes to train a model."""
    return MIN_PEOPLE - count_people(session, gallery, is_trainable(gallery), up_to=MIN_PEOPLE)
