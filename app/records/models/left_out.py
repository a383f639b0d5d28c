"""Recordings that training found misfiled, and that a model's templates therefore lack."""

from collections.abc import Collection

from sqlalchemy import select
from sqlalchemy.orm import Session, aliased

from app.records.models.tables import LeftOut
from app.records.people.tables import Person, StoredRecording


def kinds_of(session: Session, model_id: str | None, ids: Collection[str]) -> dict[str, str]:
    """For those of these recordings that the model left out, why."""
    query = select(LeftOut.recording_id, LeftOut.kind).where(
        LeftOut.model_id == model_id, LeftOut.recording_id.in_(ids)
    )
    return dict(session.execute(query).all())


def listing(session: Session, model_id: str) -> list[dict[str, str | None]]:
    other = aliased(Person)
    query = (
        select(
            Person.name.label("person"),
            LeftOut.recording_id.label("recording"),
            LeftOut.kind,
            other.name.label("other_person"),
        )
        .join_from(LeftOut, StoredRecording)
        .join(Person, Person.id == StoredRecording.person_id)
        .outerjoin(other, other.id == LeftOut.other_person_id)
        .where(LeftOut.model_id == model_id)
        .order_by(Person.name, StoredRecording.created_at)
    )
    return [dict(row) for row in session.execute(query).mappings()]
