"""What a watch holds. Each function takes many watches, which then share one statement."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, fields
from enum import StrEnum
from typing import ClassVar, NamedTuple

from sqlalchemy import BindParameter, bindparam, delete, insert, select, update
from sqlalchemy.orm import Session

from app.platform.vault.cipher import Cipher, Row
from app.records.captures.store import is_due
from app.records.captures.tables import OPEN, Capture, WatchData, key_row_of
from app.records.keys.tables import ApiKey
from core.common.arrays import unpack
from core.signal.clean_signal import CleanSignal


class Kind(StrEnum):
    SAMPLES = "samples"
    """A chunk's raw samples, until their block is complete."""
    STATE = "state"
    REFERENCE = "reference"
    """A block of the wearer's clean signal."""


class Item(NamedTuple):
    capture_id: str
    kind: str
    number: int
    sealed: bytes

    @classmethod
    def seal(cls, cipher: Cipher, capture_id: str, kind: Kind, number: int, plain: bytes) -> "Item":
        sealed = cipher.seal(plain, _row(capture_id, kind, number))
        return cls(capture_id, kind.value, number, sealed)

    def open(self, cipher: Cipher) -> bytes:
        return cipher.open(self.sealed, _row(self.capture_id, self.kind, self.number))


@dataclass(slots=True)
class WatchRow:
    """The columns of a `Capture` that a chunk needs. As a mapped object it would cost far more."""

    id: str
    gallery: str
    person: str
    purpose: str
    wrapped_key: bytes
    needed_seconds: float
    version: int
    status: str
    presence: str | None
    watching: bool
    seconds: float
    quality: str | None
    advice: str | None
    model: str | None
    grade: str | None
    sfreq: float
    next_offset: int
    signal_time: float
    buffered: int
    unusable_seconds: float

    refit: ClassVar[bool] = False

    @property
    def is_open(self) -> bool:
        return self.status in OPEN

    @property
    def key_row(self) -> Row:
        return key_row_of(self.id, self.gallery, self.person, self.purpose)


WORKING = (Kind.SAMPLES, Kind.STATE)
"""What each block uses up."""

_IDS: BindParameter[list[str]] = bindparam("ids", expanding=True)
_OF_KINDS = WatchData.capture_id.in_(_IDS) & WatchData.kind.in_(bindparam("kinds", expanding=True))
_FIND = (
    select(*(Capture.__table__.c[each.name] for each in fields(WatchRow)))
    .join(ApiKey, ApiKey.id == Capture.key_id)
    .where(Capture.id.in_(_IDS), Capture.watching, ~is_due(), ApiKey.revoked_at.is_(None))
)
_CHANGING = (
    *("version", "status", "seconds", "quality", "advice", "model", "grade"),
    *("sfreq", "next_offset", "signal_time", "buffered", "unusable_seconds"),
)
_SAVE = update(Capture).where(Capture.id == bindparam("capture_id"))
_VERSIONS = select(Capture.id, Capture.version).where(Capture.id.in_(_IDS))
_LOCK = {
    skip: _VERSIONS.with_for_update(key_share=True, skip_locked=skip) for skip in (True, False)
}
_LOAD = select(*WatchData.__table__.c).where(_OF_KINDS).order_by(WatchData.number)
_DROP = delete(WatchData).where(_OF_KINDS)
_DROP_ONE = delete(WatchData).filter_by(**{name: bindparam(name) for name in Item._fields[:3]})
_ADD = insert(WatchData)


def find(session: Session, ids: Collection[str], now: float) -> list[WatchRow]:
    """Those that are watching, under a key that is not revoked, and that time has not changed."""
    rows = session.connection().execute(_FIND, {"ids": list(ids), "now": now})
    return [WatchRow(*row) for row in rows]


def save(session: Session, locked: Sequence[WatchRow]) -> None:
    """All but a change of `presence`, which is audited."""
    for row in locked:
        row.version += 1
    values = [{"capture_id": row.id} | {n: getattr(row, n) for n in _CHANGING} for row in locked]
    if values:
        session.connection().execute(_SAVE, values)


def lock(session: Session, ids: Collection[str]) -> dict[str, int]:
    """Their versions. Of several, those that are locked are left out: that rules out deadlocks."""
    rows = session.connection().execute(_LOCK[len(ids) > 1], {"ids": list(ids)})
    return dict(rows.all())


def load(session: Session, ids: Sequence[str], kinds: Collection[Kind]) -> dict[str, list[Item]]:
    items: dict[str, list[Item]] = defaultdict(list)
    if ids:
        for row in session.connection().execute(_LOAD, _chosen(ids, kinds)):
            items[row[0]].append(Item(*row))
    return items


def load_reference(
    session: Session, cipher: Cipher, capture: Capture | WatchRow
) -> list[CleanSignal]:
    items = load(session, [capture.id], [Kind.REFERENCE])[capture.id]
    return [CleanSignal.from_arrays(unpack(item.open(cipher))) for item in items]


def add(session: Session, items: Sequence[Item]) -> None:
    """A block of the reference replaces the one of its number."""
    rows = [item._asdict() for item in items]
    if replacing := [row for row in rows if row["kind"] == Kind.REFERENCE]:
        session.connection().execute(_DROP_ONE, replacing)
    if rows:
        session.connection().execute(_ADD, rows)


def drop(session: Session, ids: Sequence[str], kinds: Collection[Kind] = tuple(Kind)) -> None:
    if ids:
        session.connection().execute(_DROP, _chosen(ids, kinds))


def _chosen(ids: Sequence[str], kinds: Collection[Kind]) -> dict[str, object]:
    return {"ids": ids, "kinds": [kind.value for kind in kinds]}


def _row(capture_id: str, kind: str, number: int) -> Row:
    return ("watch_data", capture_id, kind, str(number))
