"""One-time recovery codes: the way in that needs no headset and no model."""

import hashlib
import time

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.platform.db.engine import Database
from app.platform.errors import Conflict, Forbidden, Locked
from app.records.audit import trail as audit
from app.records.galleries.queries import get_gallery
from app.records.keys.caller import Caller
from app.records.people import lockout
from app.records.people.queries import get_person, unknown_person
from app.records.people.tables import Person
from app.records.sign_in.tables import RecoveryCodes
from app.usecases.sign_in.protocol import new_secret, same
from app.usecases.sign_in.schemas import CodesView, NewCodes, Recovery, RecoveryRequest

CODES = 10
TRIES_BEFORE_DELAY = 5
# Crockford's base 32. Sixteen letters hold 80 random bits: too many to guess, even from the hash.
_ALPHABET = "0123456789ABCDEFGHJKMNPQRSTVWXYZ"
_LETTERS = 16
_LOOKALIKES = str.maketrans("OIL", "011")


def issue(db: Database, caller: Caller, gallery: str, name: str, *, replace: bool) -> NewCodes:
    if caller.new_people_only:
        raise Forbidden("A code opens a finished enrollment, and this key is for new people only.")
    codes = codes_from(new_secret())
    with db.write() as session:
        person = _get_locked(session, gallery, name)
        if not replace and session.get(RecoveryCodes, person.id) is not None:
            raise Conflict(f"'{name}' has had recovery codes. Only an admin can issue new ones.")
        store(session, caller, person, codes)
    return NewCodes(person=name, gallery=gallery, codes=codes)


def show(db: Database, gallery: str, name: str) -> CodesView:
    with db.read() as session:
        get_gallery(session, gallery)
        row = session.get(RecoveryCodes, get_person(session, gallery, name).id)
    return CodesView.model_validate(
        {
            "person": name,
            "gallery": gallery,
            "remaining": len(row.digests) if row else 0,
            "issued_at": row and row.issued_at,
            "locked_until": row.delayed_until if row and _delay(row) else None,
        }
    )


def recover(db: Database, caller: Caller, request: RecoveryRequest) -> Recovery:
    gallery = caller.choose(request.gallery)
    with db.write() as session:
        person = _get_locked(session, gallery, request.person)
        accepted, wait = redeem(session, caller, person, request.code)
        left = remaining(session, person)
    if wait:
        raise Locked("Too many wrong codes. Wait, or ask an admin for new codes.", wait)
    return Recovery(person=person.name, gallery=gallery, accepted=accepted, remaining=left)


def codes_from(secret: str) -> list[str]:
    stream = hashlib.shake_256(secret.encode()).digest(CODES * _LETTERS)
    letters = "".join(_ALPHABET[byte % len(_ALPHABET)] for byte in stream)
    return [
        "-".join(letters[at : at + 4] for at in range(start, start + _LETTERS, 4))
        for start in range(0, len(letters), _LETTERS)
    ]


def store(session: Session, caller: Caller, locked: Person, codes: list[str]) -> None:
    session.merge(
        RecoveryCodes(
            person_id=locked.id,
            digests=[_digest(locked, code) for code in codes],
            issued_at=time.time(),
            failures=0,
            delayed_until=None,
        )
    )
    audit.record(
        session, caller, "issue_recovery_codes", gallery=locked.gallery, person=locked.name
    )


def redeem(session: Session, caller: Caller, locked: Person, code: str) -> tuple[bool, float]:
    """Whether it is accepted, and the seconds to wait if it was not even looked at.

    It raises nothing, because a refusal too must be committed.
    """
    row = session.get(RecoveryCodes, locked.id)
    wait = _delay(row) if row else 0.0
    accepted = row is not None and not wait and _spend(row, _digest(locked, code))
    if accepted:
        lockout.clear(locked)
    outcome = "locked" if wait else "match" if accepted else "no_match"
    audit.record(
        session, caller, "recover", gallery=locked.gallery, person=locked.name, outcome=outcome
    )
    return accepted, wait


def remaining(session: Session, person: Person) -> int:
    row = session.get(RecoveryCodes, person.id)
    return len(row.digests) if row else 0


def lock_named(session: Session, gallery: str, name: str | None) -> Person | None:
    query = select(Person).filter_by(gallery=gallery, name=name)
    return session.scalar(query.with_for_update(key_share=True))


def _spend(row: RecoveryCodes, digest: str) -> bool:
    others = [each for each in row.digests if not same(each, digest)]
    if len(others) < len(row.digests):
        row.digests, row.failures, row.delayed_until = others, 0, None
        return True
    row.failures += 1
    # The delay grows but never becomes final, or a stolen password would shut the last way in.
    if (beyond := row.failures - TRIES_BEFORE_DELAY) >= 0:
        delay = lockout.FIRST_DELAY_SECONDS * 2 ** min(beyond, 20)
        row.delayed_until = time.time() + min(delay, lockout.LONGEST_DELAY_SECONDS)
    return False


def _delay(row: RecoveryCodes) -> float:
    return max(0.0, (row.delayed_until or 0) - time.time())


def _digest(person: Person, code: str) -> str:
    plain = "".join(filter(str.isalnum, code)).upper().translate(_LOOKALIKES)
    return hashlib.sha256(f"{person.id}:{plain}".encode()).hexdigest()


def _get_locked(session: Session, gallery: str, name: str) -> Person:
    get_gallery(session, gallery)
    if (person := lock_named(session, gallery, name)) is None:
        raise unknown_person(gallery, name)
    return person
