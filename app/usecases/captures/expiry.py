"""What time does to a capture: its wearer is away, it expires, its signal goes, then its row."""

import time
from contextlib import suppress

from sqlalchemy.orm import Session

from app.records.captures import store
from app.records.captures.tables import Capture, Status
from app.usecases.captures.outcome import (
    READABLE_SECONDS,
    conclude,
    deadline,
    end_watch,
    kept_until,
    next_due,
    set_presence,
    timeline_of,
)
from app.usecases.captures.schemas import CaptureReason
from app.usecases.context import Context
from core.recognition.live.rule import MIN_SECONDS
from core.recognition.presence.watch import Presence

_AT_ONCE = 1000


def current(ctx: Context, capture_id: str) -> Capture | None:
    """The capture, after whatever is due. So no one is shown an expiry that is not stored."""
    while True:
        with ctx.db.read() as session:
            capture = store.find(session, capture_id)
        if capture is None or not _is_due(capture):
            return capture
        with suppress(store.VersionConflict), ctx.db.write(synced=False) as session:
            store.lock(session, capture)
            _age(session, capture)


def sweep(ctx: Context) -> None:
    with ctx.db.read() as session:
        due = store.due(session, _AT_ONCE)
    for capture_id in due:
        current(ctx, capture_id)
    if due:
        ctx.db.scrub()


def expire(session: Session, held: Capture) -> None:
    began = held.seconds >= MIN_SECONDS
    reason = CaptureReason.ABANDONED if began else CaptureReason.NO_SIGNAL
    if held.watching:
        has_learned = held.seconds >= held.needed_seconds or not held.is_open
        end_watch(session, held, CaptureReason.TIME_LIMIT if has_learned else reason)
    else:
        conclude(session, held, Status.EXPIRED, reason)


def _is_due(capture: Capture) -> bool:
    return time.time() >= capture.due_at or _has_just_left(capture)


def _has_just_left(capture: Capture) -> bool:
    is_here = capture.watching and capture.presence != Presence.AWAY
    return is_here and time.time() >= timeline_of(capture).away_at


def _age(session: Session, held: Capture) -> None:
    now = time.time()
    if (held.is_open or held.watching) and now >= deadline(held):
        expire(session, held)
    elif now >= held.expires_at + READABLE_SECONDS:
        store.remove(session, held)
    else:
        if _has_just_left(held):
            set_presence(session, held, Presence.AWAY)
        if not held.is_open and now >= kept_until(held):
            store.drop_pieces(session, held)
        held.due_at = next_due(held, now)
        store.save(session, held)
