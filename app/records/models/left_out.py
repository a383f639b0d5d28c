"""Recordings that training found misfiled, and that a model's templates therefore lack.

A finding is stored even if an admin has overruled it, so that they can take that back.
"""

from collections.abc import Collection, Mapping

from sqlalchemy import delete, exists, select
from sqlalchemy.orm import Session, aliased

from app.records.models.tables import LeftOut
from app.records.people.tables import Person, StoredRecording
from core.recognition.filing.findings import Misfiled


def put(
    session: Session, model_id: str, misfiled: Collection[Misfiled], ids: Mapping[str, str]
) -> None:
    """With the gallery locked. `ids` has people's ids by name; what was erased is passed over."""
    session.execute(delete(LeftOut).filter_by(model_id=model_id))
    for each in misfiled:
        if session.get(StoredRecording, each.recording):
            other = session.get(Person, ids.get(each.other_person or "", ""))
            session.add(
                LeftOut(
                    model_id=model_id,
                    recording_id=each.recording,
                    kind=each.kind,
                    other_person_id=other.id if other else None,
                )
            )


def kinds_of(session: Session, model_id: str | None, ids: Collection[str]) -> dict[str, str]:
    """For those of these recordings that the model left out, why."""
    query = select(LeftOut.recording_id, LeftOut.kind).where(
        LeftOut.model_id == model_id, LeftOut.recording_id.in_(ids), ~StoredRecording.overruled
    )
    return dict(session.execute(query.join(StoredRecording)).all())


def was_found(session: Session, recording_id: str) -> bool:
    """By any training run, a failed one too."""
    return bool(session.scalar(select(exists().where(LeftOut.recording_id == recording_id))))


def overruled(session: Session, gallery: str) -> set[str]:
    query = select(StoredRecording.id).join(Person)
    return set(session.scalars(query.where(Person.gallery == gallery, StoredRecording.overruled)))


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
        .where(LeftOut.model_id == model_id, ~StoredRecording.overruled)
        .order_by(Person.name, StoredRecording.created_at)
    )
    return [dict(row) for row in session.execute(query).mappings()]
