"""Ending a capture, which happens once."""

import time

from sqlalchemy.orm import Session

from app.records.audit import trail as audit
from app.records.captures import store
from app.records.captures.tables import Capture, Status
from app.records.keys.caller import Caller
from app.usecases.captures.schemas import CaptureReason

CONFIRM_SECONDS = 3600.0
"""How long after the decision kept signal waits to be confirmed."""
READABLE_SECONDS = 24 * 3600.0
"""How long after its expiry the outcome can be read. The audit trail keeps it for longer."""

# A replay gets the words of any rejection: the token's holder is not told which check failed.
_CLOSING_WORDS = {
    Status.ACCEPTED: "You were recognised. You can take the headset off.",
    Status.ENROLLED: "The recording is complete. You can take the headset off.",
    Status.REJECTED: "You were not recognised this time. Put the headset on as you did when you "
    "enrolled, sit still, and try again.",
    Status.EXPIRED: "The time for this recording has run out. Go back and start again.",
}
_LOCKED_WORDS = "There have been too many tries. Wait a while, or sign in another way."


def opener(capture: Capture) -> Caller:
    """What is done with a token is done on behalf of the key that opened the capture."""
    scopes = (capture.purpose,)
    return Caller(
        capture.key_id, capture.key_name, scopes, capture.gallery, capture.new_people_only
    )


def is_confirmable(capture: Capture) -> bool:
    return capture.keep and capture.reason in (CaptureReason.MATCH, CaptureReason.NO_MATCH)


def conclude(
    session: Session, held: Capture, status: Status, reason: CaptureReason | None = None
) -> None:
    held.status, held.reason, held.state = status, reason, None
    held.advice = _LOCKED_WORDS if reason is CaptureReason.LOCKED else _CLOSING_WORDS[status]
    held.decided_at = min(time.time(), held.expires_at)
    if is_confirmable(held):
        held.due_at = held.decided_at + CONFIRM_SECONDS
    else:
        drop_signal(session, held)
    store.save(session, held)
    if reason is not None:
        audit_capture(session, opener(held), held, held.purpose, reason)


def drop_signal(session: Session, held: Capture) -> None:
    store.drop_pieces(session, held)
    held.due_at = held.expires_at + READABLE_SECONDS


def audit_capture(
    session: Session, caller: Caller, capture: Capture, action: str, outcome: str = "ok"
) -> None:
    audit.record(
        session,
        caller,
        action,
        gallery=capture.gallery,
        person=capture.person,
        outcome=outcome,
        model=capture.model,
        target=capture.id,
    )
