"""Ending a capture, which happens once, and the changes of a watch."""

import time

from sqlalchemy.orm import Session

from app.records.audit import trail as audit
from app.records.captures import store, watches
from app.records.captures.tables import Capture, Purpose, Status
from app.records.keys.caller import Caller, Scope
from app.usecases.captures.schemas import CaptureReason
from app.usecases.matching.decisions import audit_decision
from core.recognition.presence.timeline import Timeline
from core.recognition.presence.watch import Presence

CONFIRM_SECONDS = 3600.0
"""How long after the decision kept signal waits to be confirmed."""
READABLE_SECONDS = 24 * 3600.0
"""How long after its expiry the outcome can be read. The audit trail keeps it for longer."""
SPARE_SECONDS = 600.0
"""How much more signal than it needs a capture takes, and how long a watch may take to learn."""

# A replay gets the words of any rejection: the token's holder is not told which check failed.
_CLOSING_WORDS: dict[str | None, str] = {
    Status.ACCEPTED: "You were recognised. You can take the headset off.",
    Status.ENROLLED: "The recording is complete. You can take the headset off.",
    Status.REJECTED: "You were not recognised this time. Put the headset on as you did when you "
    "enrolled, sit still, and try again.",
    Status.EXPIRED: "The time for this recording has run out. Go back and start again.",
    CaptureReason.LOCKED: "There have been too many tries. Wait a while, or sign in another way.",
    CaptureReason.STOPPED: "The recording was stopped. You can take the headset off.",
    Presence.CHANGED: "Someone else seems to be wearing the headset. Sign in again.",
}


def scope_for(purpose: str) -> Scope:
    return Scope.ENROLL if purpose == Purpose.ENROLL else Scope.VERIFY


def opener(capture: Capture) -> Caller:
    """What is done with a token is done on behalf of the key that opened the capture."""
    scopes = (scope_for(capture.purpose),)
    return Caller(
        capture.key_id, capture.key_name, scopes, capture.gallery, capture.new_people_only
    )


def is_confirmable(capture: Capture) -> bool:
    return capture.keep and capture.reason in (CaptureReason.MATCH, CaptureReason.NO_MATCH)


def timeline_of(capture: Capture | watches.WatchRow) -> Timeline:
    return Timeline(
        capture.sfreq,
        capture.next_offset,
        capture.signal_time,
        capture.buffered,
        capture.unusable_seconds,
    )


def deadline(capture: Capture) -> float:
    """When it ends by itself. A watch's link must not wait all day for its first wearer."""
    if capture.purpose == Purpose.WATCH and capture.seconds < capture.needed_seconds:
        return min(capture.expires_at, capture.created_at + SPARE_SECONDS + capture.needed_seconds)
    return capture.expires_at


def kept_until(capture: Capture) -> float:
    """When its kept signal goes; 0 if it has none."""
    waits = is_confirmable(capture) and not capture.confirmed
    return (capture.decided_at or 0) + CONFIRM_SECONDS if waits else 0.0


def next_due(capture: Capture, now: float) -> float:
    """When it ends, its kept signal goes, or its row."""
    times = [capture.expires_at + READABLE_SECONDS]
    if capture.is_open or capture.watching:
        times.append(deadline(capture))
    if kept_until(capture) > now:
        times.append(kept_until(capture))
    return min(times)


def conclude(
    session: Session, held: Capture, status: Status, reason: CaptureReason | None = None
) -> None:
    held.status, held.reason, held.state = status, reason, None
    if status not in (Status.REJECTED, Status.EXPIRED) or reason in _CLOSING_WORDS:
        held.refit_advice = None
    held.advice = held.refit_advice or _CLOSING_WORDS.get(reason) or _CLOSING_WORDS[status]
    held.decided_at = min(time.time(), held.expires_at)
    held.due_at = next_due(held, held.decided_at)
    if not is_confirmable(held):
        store.drop_pieces(session, held)
    store.save(session, held)
    if reason is not None and held.purpose != Purpose.WATCH:
        audit_decision(
            session,
            opener(held),
            held.purpose,
            gallery=held.gallery,
            person=held.person,
            outcome=reason,
            model=held.model,
            grade=held.grade,
            target=held.id,
        )


def set_presence(session: Session, held: Capture, presence: Presence) -> None:
    if held.presence != presence:
        held.presence = presence
        audit_capture(session, opener(held), held, "presence", presence)


def end_watch(session: Session, held: Capture, reason: CaptureReason) -> None:
    """A verification that it went on from stays accepted."""
    has_changed = reason is CaptureReason.NO_MATCH
    status = Status.REJECTED if has_changed else Status.EXPIRED
    held.watching = False
    set_presence(session, held, Presence.CHANGED if has_changed else Presence.AWAY)
    watches.drop(session, [held.id])
    if held.is_open:
        conclude(session, held, status, reason)
    words = _CLOSING_WORDS.get(Presence.CHANGED if has_changed else reason)
    held.advice = words or _CLOSING_WORDS[status]
    store.save(session, held)
    audit_capture(session, opener(held), held, "watch", reason)


def drop_signal(session: Session, held: Capture) -> None:
    """What was kept to be confirmed."""
    store.drop_pieces(session, held)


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
