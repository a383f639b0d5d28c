"""What time does to a capture: it expires, its kept signal goes, and at last its row."""

import time
from contextlib import suppress

from sqlalchemy.orm import Session

from app.records.captures import store
from app.records.captures.tables import Capture, Status
from app.usecases.captures.outcome import READABLE_SECONDS, conclude, drop_signal
from app.usecases.captures.schemas import CaptureReason
from app.usecases.context import Context
from core.recognition.live.rule import MIN_SECONDS

_AT_ONCE = 1000


def current(ctx: Context, capture_id: str) -> Capture | None:
    """The capture, after whatever is due. So no one is shown an expiry that is not stored."""
    while True:
        with ctx.db.read() as session:
            capture = store.find(session, capture_id)
        if capture is None or time.time() < capture.due_at:
            return capture
        with suppress(store.VersionConflict), ctx.db.write(synced=False) as session:
            store.hold(session, capture)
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
    conclude(session, held, Status.EXPIRED, reason)


def _age(session: Session, held: Capture) -> None:
    if held.is_open:
        expire(session, held)
    elif time.time() < held.expires_at + READABLE_SECONDS:
        drop_signal(session, held)
        store.save(session, held)
    else:
        store.remove(session, held)
