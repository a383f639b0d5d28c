"""The application, or the wearer, ends a capture before its time."""

from collections.abc import Callable
from contextlib import suppress

from app.records.captures import store
from app.records.captures.tables import Capture, Status
from app.records.keys.caller import Caller
from app.usecases.captures.lookup import for_token, get_capture, progress_of
from app.usecases.captures.outcome import (
    audit_capture,
    conclude,
    drop_signal,
    end_watch,
    scope_for,
)
from app.usecases.captures.schemas import CaptureProgress, CaptureReason
from app.usecases.context import Context


def end(ctx: Context, caller: Caller, capture_id: str) -> None:
    """All of its signal is deleted. The outcome can still be read."""

    def find() -> Capture:
        capture = get_capture(ctx, caller, capture_id)
        caller.require(scope_for(capture.purpose))
        return capture

    _end(ctx, find, caller)


def stop(ctx: Context, capture_id: str) -> CaptureProgress:
    """With the token. Signal that was kept to be confirmed stays."""
    return progress_of(_end(ctx, lambda: for_token(ctx, capture_id), None))


def _end(ctx: Context, find: Callable[[], Capture], caller: Caller | None) -> Capture:
    while (capture := find()).is_open or capture.watching or caller:
        with suppress(store.VersionConflict):
            with ctx.db.write() as session:
                store.lock(session, capture)
                if capture.watching:
                    end_watch(session, capture, CaptureReason.STOPPED)
                elif capture.is_open:
                    conclude(session, capture, Status.EXPIRED, CaptureReason.STOPPED)
                if caller:
                    drop_signal(session, capture)
                    store.save(session, capture)
                    audit_capture(session, caller, capture, "end_capture")
            ctx.db.scrub()
            break
    return capture
