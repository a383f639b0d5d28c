"""A chunk of signal comes in, at any server and perhaps beside another."""

import time

from app.records.captures import store
from app.records.captures.tables import Purpose
from app.usecases.captures import enrolling, verifying, watching
from app.usecases.captures.expiry import current, expire
from app.usecases.captures.lookup import progress_of
from app.usecases.captures.outcome import SPARE_SECONDS
from app.usecases.captures.schemas import CaptureProgress, Chunk
from app.usecases.captures.state import CaptureState
from app.usecases.captures.tokens import require_key, spent_token
from app.usecases.context import Context
from app.usecases.integrity.repair import repair_and_retry
from core.common.errors import EegAuthError


@repair_and_retry
def receive(ctx: Context, capture_id: str, chunk: Chunk) -> CaptureProgress:
    while (capture := current(ctx, capture_id)) and time.time() < capture.expires_at:
        require_key(ctx.db, capture_id)
        version = capture.version
        try:
            if capture.watching:
                if taken := watching.receive_all(ctx, {capture_id: chunk}):
                    return progress_of(taken[capture_id])
                continue
            if capture.is_open and (state := CaptureState(ctx, capture, chunk)).has_new_samples:
                _listen(ctx, state)
            # If a watch has just begun, the rest of the chunk is for it.
            if not capture.watching:
                return progress_of(capture)
        except store.VersionConflict:
            pass
        except EegAuthError:
            # The refusal may be due to what another chunk, or an erasure, did meanwhile.
            if (latest := current(ctx, capture_id)) and latest.version == version:
                raise
    raise spent_token()


def _listen(ctx: Context, state: CaptureState) -> None:
    capture = state.capture
    if not state.listener.has_second:
        state.save(ctx)
    elif capture.purpose == Purpose.VERIFY:
        verifying.listen(ctx, state)
    else:
        enrolling.listen(ctx, state)
    # Signal may come faster than time passes, so the work on a capture has a bound of its own.
    received = state.listener.arrivals.count / state.listener.sfreq
    if capture.is_open and received >= capture.needed_seconds + SPARE_SECONDS:
        with ctx.db.write(synced=False) as session:
            store.lock(session, capture)
            expire(session, capture)
