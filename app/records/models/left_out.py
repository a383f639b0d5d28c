"""Recordings that training found misfiled, and that a model's templates therefore lack."""

from collections.abc import Collection

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.records.models.tables import LeftOut


def kinds_of(session: Session, model_id: str | None, ids: Collection[str]) -> dict[str, str]:
    """For those of these recordings that the model left out, why."""
    query = select(LeftOut.recording_id, LeftOut.kind).where(
        LeftOut.model_id == model_id, LeftOut.recording_id.in_(ids)
    )
    return dict(session.execute(query).all())
