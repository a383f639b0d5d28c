import time

from sqlalchemy import BigInteger, ForeignKey, Index
from sqlalchemy.orm import Mapped, mapped_column

from app.db.base import Table


class StoredTemplate(Table):
    __tablename__ = "templates"
    __table_args__ = (Index(None, "model_id", "counter"),)

    person_id: Mapped[str] = mapped_column(
        ForeignKey("people.id", ondelete="CASCADE"), primary_key=True
    )
    model_id: Mapped[str] = mapped_column(
        ForeignKey("models.id", ondelete="CASCADE"), primary_key=True
    )
    counter: Mapped[int] = mapped_column(BigInteger)
    index_vector: Mapped[bytes]
    enrolled: Mapped[bytes]
    adapted: Mapped[bytes | None]


class Sketch(Table):
    """The replay sketch of a stored recording or, without one, of an accepted probe."""

    __tablename__ = "sketches"

    id: Mapped[str] = mapped_column(primary_key=True)
    person_id: Mapped[str] = mapped_column(ForeignKey("people.id", ondelete="CASCADE"), index=True)
    recording_id: Mapped[str | None] = mapped_column(
        ForeignKey("recordings.id", ondelete="CASCADE"), index=True
    )
    seconds: Mapped[float]
    created_at: Mapped[float] = mapped_column(default=time.time)
    sketch: Mapped[bytes]
