import time
from enum import StrEnum

from sqlalchemy import ForeignKey, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column

from app.platform.db.base import Table


class Role(StrEnum):
    ENROLLMENT = "enrollment"
    BACKGROUND = "background"
    ADAPTATION = "adaptation"


class Person(Table):
    __tablename__ = "people"
    __table_args__ = (UniqueConstraint("gallery", "name"),)

    id: Mapped[str] = mapped_column(primary_key=True)
    gallery: Mapped[str] = mapped_column(ForeignKey("galleries.name", ondelete="CASCADE"))
    name: Mapped[str]
    wrapped_key: Mapped[bytes]
    enrollment_seconds: Mapped[float] = mapped_column(default=0.0)
    background_seconds: Mapped[float] = mapped_column(default=0.0)
    accepts: Mapped[int] = mapped_column(default=0)
    failures: Mapped[int] = mapped_column(default=0)
    delayed_until: Mapped[float | None]
    damaged: Mapped[str | None]
    """What was set aside, in words for the admin."""
    key_lost: Mapped[bool] = mapped_column(default=False)
    created_at: Mapped[float] = mapped_column(default=time.time)

    @property
    def key_row(self) -> tuple[str, ...]:
        return ("people", self.id, self.gallery, self.name)


class StoredRecording(Table):
    __tablename__ = "recordings"

    id: Mapped[str] = mapped_column(primary_key=True)
    person_id: Mapped[str] = mapped_column(ForeignKey("people.id", ondelete="CASCADE"), index=True)
    role: Mapped[str]
    session: Mapped[str | None]
    format: Mapped[str]
    sfreq: Mapped[float]
    usable_seconds: Mapped[float]
    bad_channels: Mapped[list[str]]
    fingerprint: Mapped[str]
    matches_person: Mapped[bool | None]
    overruled: Mapped[bool] = mapped_column(default=False)
    """An admin says that it is filed rightly, so it is used whatever training finds."""
    damaged: Mapped[bool] = mapped_column(default=False)
    created_at: Mapped[float] = mapped_column(default=time.time)
    signal: Mapped[bytes] = mapped_column(deferred=True)

    @property
    def signal_row(self) -> tuple[str, ...]:
        return ("recordings", self.id, self.role)
