"""Recordings that training found misfiled, and that a model's templates therefore lack."""

from collections.abc import Collection, Mapping

from sqlalchemy import delete, select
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
