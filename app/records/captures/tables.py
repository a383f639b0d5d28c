from enum import StrEnum

from sqlalchemy import BigInteger, ForeignKey, Index, false
from sqlalchemy.orm import Mapped, mapped_column

from app.platform.db.base import Table


class Purpose(StrEnum):
    VERIFY = "verify"
    ENROLL = "enroll"
    WATCH = "watch"


class Status(StrEnum):
    WAITING = "waiting"
    LISTENING = "listening"
    ACCEPTED = "accepted"
    REJECTED = "rejected"
    ENROLLED = "enrolled"
    EXPIRED = "expired"


OPEN = (Status.WAITING, Status.LISTENING)


def key_row_of(capture_id: str, gallery: str, person: str, purpose: str) -> tuple[str, ...]:
    return ("captures", capture_id, gallery, person, purpose)


class Capture(Table):
    __tablename__ = "captures"
    __table_args__ = (Index(None, "gallery", "person"), Index(None, "key_id", "status"))

    id: Mapped[str] = mapped_column(primary_key=True)
    token_digest: Mapped[str]
    wrapped_key: Mapped[bytes]
    """Its own, since the person may not exist yet."""
    key_id: Mapped[str]
    key_name: Mapped[str]
    new_people_only: Mapped[bool]
    gallery: Mapped[str] = mapped_column(ForeignKey("galleries.name", ondelete="CASCADE"))
    person: Mapped[str]
    person_id: Mapped[str | None] = mapped_column(
        ForeignKey("people.id", ondelete="CASCADE"), index=True
    )
    purpose: Mapped[str]
    session: Mapped[str]
    return_url: Mapped[str | None]
    keep: Mapped[bool]
    allow_unfit: Mapped[bool]
    needed_seconds: Mapped[float]
    created_at: Mapped[float]
    expires_at: Mapped[float]

    status: Mapped[str]
    reason: Mapped[str | None]
    seconds: Mapped[float]
    sfreq: Mapped[float]
    next_offset: Mapped[int] = mapped_column(BigInteger)
    quality: Mapped[str | None]
    """As JSON. It outlasts the signal, so that a repeated chunk gets the same answer."""
    advice: Mapped[str | None]
    model: Mapped[str | None]
    grade: Mapped[str | None]
    decided_at: Mapped[float | None]
    confirmed: Mapped[bool]
    recording: Mapped[str | None]
    warnings: Mapped[str | None]
    """One a line."""
    due_at: Mapped[float] = mapped_column(index=True)
    """When the sweep must next look: to expire it, to drop its kept signal, or to delete it."""
    version: Mapped[int]
    """Rises with every change, so that work done on an older state is never stored."""
    state: Mapped[bytes | None]
    """The last seconds of raw signal and the evidence so far, sealed."""
    refit_advice: Mapped[str | None]
    """What to tell the wearer if it fails now, where the headset's fit may be to blame."""

    watch: Mapped[bool] = mapped_column(server_default=false())
    """It is a watch, or goes on as one once it is accepted."""
    watching: Mapped[bool] = mapped_column(server_default=false(), index=True)
    presence: Mapped[str | None]
    # With `sfreq` and `next_offset`, a watch's Timeline.
    signal_time: Mapped[float] = mapped_column(server_default="0")
    buffered: Mapped[int] = mapped_column(server_default="0")
    unusable_seconds: Mapped[float] = mapped_column(server_default="0")

    @property
    def is_open(self) -> bool:
        return self.status in OPEN

    @property
    def refit(self) -> bool:
        return not self.is_open and self.refit_advice is not None

    @property
    def format(self) -> str:
        """What a recording made of it shows in place of a file's format."""
        return "capture"

    @property
    def key_row(self) -> tuple[str, ...]:
        return key_row_of(self.id, self.gallery, self.person, self.purpose)

    @property
    def state_row(self) -> tuple[str, ...]:
        return ("captures", self.id, "state")


class CapturePiece(Table):
    """A few seconds of a capture's cleaned signal."""

    __tablename__ = "capture_pieces"

    capture_id: Mapped[str] = mapped_column(
        ForeignKey("captures.id", ondelete="CASCADE"), primary_key=True
    )
    start: Mapped[int] = mapped_column(primary_key=True)
    """How many clean samples came before it."""
    signal: Mapped[bytes]


class WatchData(Table):
    """A watch's state or signal, in rows of their own, so that a chunk rewrites none of it."""

    __tablename__ = "watch_data"

    capture_id: Mapped[str] = mapped_column(
        ForeignKey("captures.id", ondelete="CASCADE"), primary_key=True
    )
    kind: Mapped[str] = mapped_column(primary_key=True)
    number: Mapped[int] = mapped_column(primary_key=True)
    sealed: Mapped[bytes]
