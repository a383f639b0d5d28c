import time

from sqlalchemy import ForeignKey
from sqlalchemy.orm import Mapped, mapped_column

from app.platform.db.base import Table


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
