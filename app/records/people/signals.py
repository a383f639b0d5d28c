"""People's cleaned signal, into and out of the database."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Protocol

from sqlalchemy import select
from sqlalchemy.orm import Session, undefer

from app.platform.vault.cipher import Cipher
from app.records.people.tables import Person, Role, StoredRecording
from core.common.arrays import pack, unpack
from core.common.errors import TooLarge
from core.signal.clean_signal import CleanSignal

MAX_STORED_BYTES = 384 * 2**20
"""Of one cleaned recording: both databases stop at 1 GB a value, and PostgreSQL sends hex."""

TEMPLATE_ROLES = (Role.ENROLLMENT, Role.ADAPTATION)
_RECORDING_LOST = "A recording is damaged and set aside. Enroll another, then delete it."


class Source(Protocol):
    """What signal was before it was cleaned."""

    @property
    def format(self) -> str: ...

    @property
    def sfreq(self) -> float: ...


@dataclass(frozen=True)
class KeptSignal:
    id: str
    role: str
    session: str | None
    signal: CleanSignal


def recordings_of(
    session: Session, person: Person, roles: Collection[Role] = tuple(Role), *, signal: bool = False
) -> list[StoredRecording]:
    query = (
        select(StoredRecording)
        .where(StoredRecording.person_id == person.id, StoredRecording.role.in_(roles))
        .order_by(StoredRecording.created_at, StoredRecording.id)
    )
    return list(session.scalars(query.options(undefer("*")) if signal else query))


def load_signals(
    session: Session, cipher: Cipher, person: Person, roles: Collection[Role]
) -> list[KeptSignal]:
    return [
        KeptSignal(row.id, row.role, row.session, open_signal(cipher, row))
        for row in recordings_of(session, person, roles, signal=True)
        if not row.damaged
    ]


def signals_by_id(session: Session, cipher: Cipher, ids: Collection[str]) -> list[CleanSignal]:
    """Read in one statement, so that a recording deleted meanwhile is simply absent."""
    query = select(StoredRecording).where(StoredRecording.id.in_(ids)).options(undefer("*"))
    rows = session.scalars(
        query.order_by(StoredRecording.created_at).execution_options(populate_existing=True)
    )
    return [open_signal(cipher, row) for row in rows]


def sealed_recording(
    cipher: Cipher, person: Person, kept: KeptSignal, source: Source
) -> StoredRecording:
    plain = pack(kept.signal.to_arrays())
    if len(plain) > MAX_STORED_BYTES:
        raise TooLarge(
            f"Cleaned, the recording is over {MAX_STORED_BYTES >> 20} MiB. Send a shorter one."
        )
    row = StoredRecording(
        id=kept.id,
        person_id=person.id,
        role=kept.role,
        session=kept.session,
        format=source.format,
        sfreq=source.sfreq,
        usable_seconds=kept.signal.seconds,
        bad_channels=list(kept.signal.bad_channels),
        fingerprint=cipher.fingerprint(plain),
    )
    row.signal = cipher.seal(plain, row.signal_row)
    return row


def recount(session: Session, person: Person) -> None:
    """Bring the person's totals, and their note of damage, in line with their recordings."""
    recordings = recordings_of(session, person)
    rows = [row for row in recordings if not row.damaged]
    if not person.key_lost:
        person.damaged = _RECORDING_LOST if len(rows) < len(recordings) else None
    person.enrollment_seconds = sum(r.usable_seconds for r in rows if r.role == Role.ENROLLMENT)
    person.background_seconds = sum(r.usable_seconds for r in rows if r.role == Role.BACKGROUND)


def open_signal(cipher: Cipher, row: StoredRecording) -> CleanSignal:
    return CleanSignal.from_arrays(unpack(cipher.open(row.signal, row.signal_row)))
