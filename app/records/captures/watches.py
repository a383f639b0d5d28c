"""What a watch holds. Each function takes many watches, which then share one statement."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from enum import StrEnum
from typing import NamedTuple

from sqlalchemy import bindparam, delete, insert, select
from sqlalchemy.orm import Session

from app.platform.vault.cipher import Cipher, Row
from app.records.captures.tables import Capture, WatchData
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


WORKING = (Kind.SAMPLES, Kind.STATE)
"""What each block uses up."""

_IDS = bindparam("ids", expanding=True)
_OF_KINDS = WatchData.capture_id.in_(_IDS) & WatchData.kind.in_(bindparam("kinds", expanding=True))
_FIND = (
    select(Capture)
    .join(ApiKey, ApiKey.id == Capture.key_id)
    .where(Capture.id.in_(_IDS), Capture.watching, ApiKey.revoked_at.is_(None))
)
_VERSIONS = select(Capture.id, Capture.version).where(Capture.id.in_(_IDS))
_LOCK = {
    skip: _VERSIONS.with_for_update(key_share=True, skip_locked=skip) for skip in (True, False)
}
_LOAD = select(WatchData).where(_OF_KINDS).order_by(WatchData.number)
_DROP = delete(WatchData).where(_OF_KINDS)
_DROP_ONE = delete(WatchData).filter_by(**{name: bindparam(name) for name in Item._fields[:3]})
_ADD = insert(WatchData)


def find(session: Session, ids: Collection[str]) -> dict[str, Capture]:
    """Those that are watching, under a key that is not revoked."""
    return {capture.id: capture for capture in session.scalars(_FIND, {"ids": list(ids)})}


def lock(session: Session, ids: Collection[str]) -> dict[str, int]:
    """Their versions. Of several, those that are locked are left out: that rules out deadlocks."""
    rows = session.connection().execute(_LOCK[len(ids) > 1], {"ids": list(ids)})
    return dict(rows.tuples().all())


def load(session: Session, ids: Sequence[str], kinds: Collection[Kind]) -> dict[str, list[Item]]:
    items = defaultdict(list)
    if ids:
        for row in session.connection().execute(_LOAD, _chosen(ids, kinds)):
            items[row[0]].append(Item(*row))
    return items


def load_reference(session: Session, cipher: Cipher, capture: Capture) -> list[CleanSignal]:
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
