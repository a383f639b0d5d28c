"""The sketches by which a person's earlier signal is known again."""

import time
from dataclasses import dataclass

from sqlalchemy import bindparam, delete, select
from sqlalchemy.orm import Session

from app.platform.db.base import new_id
from app.platform.db.prepared import Prepared, prepared_insert
from app.platform.vault.cipher import Cipher, Row
from app.records.people.tables import Person
from app.records.replays.tables import Sketch
from core.signal.long_probes import MAX_PROBE_SECONDS

HISTORY_SECONDS = 3600.0
"""How much of a person's accepted probes is remembered, besides their enrollment."""

_COUNTED_SECONDS = 5.0  # the most that one probe counts for, so that a long one displaces no others
# A longer sketch is of signal that was not scored. Those have a bound of their own.
_LONGEST_PROBE_SECONDS = MAX_PROBE_SECONDS + 1

_NEWEST_FIRST = Prepared(
    select(Sketch.id, Sketch.recording_id, Sketch.seconds, Sketch.sketch)
    .where(Sketch.person_id == bindparam("person_id"))
    .order_by(Sketch.created_at.desc())
)
_ADD = prepared_insert(Sketch)


@dataclass(frozen=True)
class History:
    of_recordings: list[bytes]
    of_probes: list[bytes]
    expired: list[str]
    """Ids of probe sketches past the bound."""

    @property
    def sketches(self) -> list[bytes]:
        return self.of_recordings + self.of_probes


def load(session: Session, cipher: Cipher, person: Person) -> History:
    history = History([], [], [])
    counted = {"scored": 0.0, "unscored": 0.0}
    rows = _NEWEST_FIRST.run(session, person_id=person.id)
    for sketch_id, recording_id, seconds, sealed in rows:
        kind = "scored" if seconds <= _LONGEST_PROBE_SECONDS else "unscored"
        if recording_id is not None:
            history.of_recordings.append(cipher.open(sealed, row_of(sketch_id)))
        elif counted[kind] < HISTORY_SECONDS:
            history.of_probes.append(cipher.open(sealed, row_of(sketch_id)))
            counted[kind] += min(seconds, _COUNTED_SECONDS) if kind == "scored" else seconds
        else:
            history.expired.append(sketch_id)
    return history


def add(
    session: Session,
    cipher: Cipher,
    person: Person,
    sketch: bytes,
    seconds: float,
    recording_id: str | None = None,
) -> None:
    sketch_id = new_id()
    _ADD.run(
        session,
        id=sketch_id,
        person_id=person.id,
        recording_id=recording_id,
        seconds=seconds,
        created_at=time.time(),
        sketch=cipher.seal(sketch, row_of(sketch_id)),
    )


def drop_expired(session: Session, history: History) -> None:
    if history.expired:
        session.connection().execute(delete(Sketch).where(Sketch.id.in_(history.expired)))


def row_of(sketch_id: str) -> Row:
    return ("sketches", sketch_id)
