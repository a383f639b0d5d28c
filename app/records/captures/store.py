"""Captures and their buffered signal, into and out of the database."""

import time
from collections.abc import Sequence
from typing import NamedTuple

from sqlalchemy import ColumnElement, Double, bindparam, delete, func, select
from sqlalchemy.orm import Session, defer

from app.platform.db.prepared import Prepared, prepared_insert
from app.platform.vault.cipher import Cipher, Row
from app.records.captures.tables import OPEN, Capture, CapturePiece, Status
from core.common.arrays import pack, unpack
from core.recognition.presence.timeline import AWAY_SECONDS
from core.recognition.presence.watch import Presence
from core.signal.clean_signal import SFREQ, CleanSignal


def is_due() -> ColumnElement[bool]:
    """Whether time has changed a capture by `now`. A wearer is away as by `Timeline.away_at`."""
    now = bindparam("now", type_=Double)
    is_silent = Capture.signal_time - Capture.unusable_seconds + AWAY_SECONDS <= now
    is_here = Capture.watching & (Capture.presence != Presence.AWAY.value)
    return (Capture.due_at <= now) | (is_here & is_silent)


_THE_CAPTURE = Capture.id == bindparam("capture_id")
_ITS_PIECES = CapturePiece.capture_id == bindparam("capture_id")
_FIND = select(Capture).where(_THE_CAPTURE)
_LOCK = Prepared(select(Capture.version).where(_THE_CAPTURE).with_for_update(key_share=True))
_ADD_PIECE = prepared_insert(CapturePiece)
_PIECES = Prepared(
    select(CapturePiece.start, CapturePiece.signal).where(_ITS_PIECES).order_by(CapturePiece.start)
)
_DROP_PIECES = Prepared(delete(CapturePiece).where(_ITS_PIECES))
_STANDINGS = select(Capture.id, Capture.status, Capture.presence, Capture.watching).where(
    Capture.id.in_(bindparam("ids", expanding=True)), ~is_due()
)


class Standing(NamedTuple):
    """What a long poll waits on."""

    status: str
    presence: str | None
    watching: bool


class VersionConflict(Exception):
    """Another request changed or erased the capture meanwhile. Read it again."""


def add(session: Session, capture: Capture) -> None:
    capture.status, capture.confirmed = Status.WAITING, False
    capture.seconds = capture.sfreq = capture.next_offset = capture.version = 0
    capture.buffered = capture.unusable_seconds = 0
    session.add(capture)


def find(session: Session, capture_id: str) -> Capture | None:
    return session.scalar(_FIND, {"capture_id": capture_id})


def lock(session: Session, capture: Capture) -> None:
    """Lock its row, after its gallery's and its person's, provided that it is as it was read."""
    if [row[0] for row in _LOCK.run(session, capture_id=capture.id)] != [capture.version]:
        raise VersionConflict


def save(session: Session, held: Capture) -> None:
    held.version += 1
    session.add(held)
    session.flush()


def add_pieces(
    session: Session, cipher: Cipher, held: Capture, after: float, pieces: Sequence[CleanSignal]
) -> None:
    """`after` is the seconds of the pieces that it already has."""
    for piece in pieces:
        start = round(after * SFREQ)
        sealed = cipher.seal(pack(piece.to_arrays()), _piece_row(held, start))
        _ADD_PIECE.run(session, capture_id=held.id, start=start, signal=sealed)
        after += piece.seconds


def load_pieces(session: Session, cipher: Cipher, capture: Capture) -> list[CleanSignal]:
    return [
        CleanSignal.from_arrays(unpack(cipher.open(sealed, _piece_row(capture, start))))
        for start, sealed in _PIECES.run(session, capture_id=capture.id)
    ]


def drop_pieces(session: Session, held: Capture) -> None:
    _DROP_PIECES.run(session, capture_id=held.id)


def count_open(session: Session, key_id: str) -> int:
    query = select(func.count()).where(
        Capture.key_id == key_id,
        Capture.status.in_(OPEN) | Capture.watching,
        Capture.expires_at > time.time(),
    )
    return session.scalar(query) or 0


def standings(session: Session, ids: Sequence[str]) -> dict[str, Standing]:
    """Of those that exist, and that time has not changed since they were stored."""
    rows = session.connection().execute(_STANDINGS, {"ids": ids, "now": time.time()})
    return {row[0]: Standing(*row[1:]) for row in rows}


def due(session: Session, limit: int) -> list[str]:
    query = select(Capture.id).where(is_due()).order_by(Capture.due_at)
    return list(session.scalars(query.limit(limit), {"now": time.time()}))


def remove(session: Session, held: Capture) -> None:
    session.connection().execute(delete(Capture).filter_by(id=held.id))


def of_person(session: Session, gallery: str, name: str) -> list[Capture]:
    query = select(Capture).filter_by(gallery=gallery, person=name).order_by(Capture.created_at)
    return list(session.scalars(query.options(defer(Capture.state))))


def forget(session: Session, gallery: str, name: str) -> int:
    """Delete the captures under this name, also of someone who has not finished a first one."""
    statement = delete(Capture).filter_by(gallery=gallery, person=name)
    return session.connection().execute(statement).rowcount


def _piece_row(capture: Capture, start: int) -> Row:
    return ("capture_pieces", capture.id, str(start))
