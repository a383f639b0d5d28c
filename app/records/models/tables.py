import time
from enum import StrEnum
from typing import Any

from pydantic import BaseModel
from sqlalchemy import ForeignKey
from sqlalchemy.orm import Mapped, mapped_column

from app.platform.db.base import Table
from app.platform.db.json_column import CheckedJson


class Status(StrEnum):
    QUEUED = "queued"
    TRAINING = "training"
    READY = "ready"
    FAILED = "failed"


PENDING = (Status.QUEUED, Status.TRAINING)


class Activation(StrEnum):
    IF_NO_WORSE = "if_no_worse"
    ALWAYS = "always"
    NEVER = "never"


class _Figures(BaseModel):
    """The least that any release has stored."""

    eer: float
    far: float
    frr: float
    n_people: int


class StoredModel(Table):
    """A training run, and the model that came of it."""

    __tablename__ = "models"

    id: Mapped[str] = mapped_column(primary_key=True)
    gallery: Mapped[str] = mapped_column(ForeignKey("galleries.name", ondelete="CASCADE"))
    status: Mapped[str] = mapped_column(index=True)
    progress: Mapped[float] = mapped_column(default=0.0)
    method: Mapped[str]
    features: Mapped[str]
    params: Mapped[dict[str, Any]]
    target_far: Mapped[float | None]
    max_far: Mapped[float | None]
    activate: Mapped[str]
    held: Mapped[str | None]
    threshold: Mapped[float | None]
    validation: Mapped[dict[str, Any] | None] = mapped_column(CheckedJson(_Figures))
    warnings: Mapped[list[str]] = mapped_column(default=list)
    error: Mapped[str | None]
    population: Mapped[int] = mapped_column(default=0)
    cohort_size: Mapped[int] = mapped_column(default=0)
    attempt: Mapped[int] = mapped_column(default=0)
    heartbeat_at: Mapped[float | None]
    created_at: Mapped[float] = mapped_column(default=time.time)
    started_at: Mapped[float | None]
    finished_at: Mapped[float | None]
    wrapped_key: Mapped[bytes]
    calibration: Mapped[bytes | None]
    """Replaces the trained one. Only release 0.2 wrote it, as people joined."""
    known_days: Mapped[int] = mapped_column(default=0)
    """How many days after their first the gallery's people had added when this run began."""
    new_days: Mapped[int] = mapped_column(default=0)
    """How many they added while it was the newest run."""
    confirmed_logins: Mapped[int] = mapped_column(default=0)
    """While it was active."""
    unlearned_rejections: Mapped[int] = mapped_column(default=0)
    """Those of them that it rejected, and whose signal no later validation will see."""

    @property
    def key_row(self) -> tuple[str, ...]:
        return ("models", self.id, self.gallery)


class ModelArrays(Table):
    """What a model knows of everyone together. Apart from its row, which is updated often."""

    __tablename__ = "model_arrays"

    model_id: Mapped[str] = mapped_column(
        ForeignKey("models.id", ondelete="CASCADE"), primary_key=True
    )
    arrays: Mapped[bytes]


class _OfModelAndPerson(Table):
    __abstract__ = True

    model_id: Mapped[str] = mapped_column(
        ForeignKey("models.id", ondelete="CASCADE"), primary_key=True
    )
    person_id: Mapped[str] = mapped_column(
        ForeignKey("people.id", ondelete="CASCADE"), primary_key=True, index=True
    )


class CohortEntry(_OfModelAndPerson):
    """What a model knows of one person, under that person's key."""

    __tablename__ = "cohort_entries"

    arrays: Mapped[bytes]


class ImpostorRow(_OfModelAndPerson):
    """How one person's enrollment scores against other people's templates, under their key."""

    __tablename__ = "impostor_scores"

    created_at: Mapped[float]
    scores: Mapped[bytes]


class EasilyMatched(_OfModelAndPerson):
    """An account that others open too often."""

    __tablename__ = "easily_matched"

    threshold: Mapped[float | None]
    """Its own. Null in a model that raised everyone's threshold instead."""


class LeftOut(Table):
    """A recording that a model's training found misfiled."""

    __tablename__ = "left_out"

    model_id: Mapped[str] = mapped_column(
        ForeignKey("models.id", ondelete="CASCADE"), primary_key=True
    )
    recording_id: Mapped[str] = mapped_column(
        ForeignKey("recordings.id", ondelete="CASCADE"), primary_key=True, index=True
    )
    kind: Mapped[str]
    other_person_id: Mapped[str | None] = mapped_column(
        ForeignKey("people.id", ondelete="SET NULL"), index=True
    )
