"""A chunk of signal comes in, at any server and perhaps beside another."""

import time

from app.records.captures import store
from app.records.captures.tables import Purpose
from app.usecases.captures import enrolling, verifying
from app.usecases.captures.expiry import current, expire
from app.usecases.captures.lookup import progress_of
from app.usecases.captures.schemas import CaptureProgress, Chunk
from app.usecases.captures.stream import Stream
from app.usecases.captures.tokens import spent_token
from app.usecases.context import Context
from app.usecases.integrity.repair import repair_and_retry
from core.common.errors import EegAuthError

_SPARE_SECONDS = 600.0
"""Signal may come faster than time passes, so the work on a capture has a bound of its own."""


@repair_and_retry
def receive(ctx: Context, capture_id: str, chunk: Chunk) -> CaptureProgress:
    while (capture := current(ctx, capture_id)) and time.time() < capture.expires_at:
        version = capture.version
        try:
            if capture.is_open and (stream := Stream(ctx, capture, chunk)).has_news:
                _listen(ctx, stream)
            return progress_of(capture)
        except store.VersionConflict:
            pass
        except EegAuthError:
            # The refusal may be due to what another chunk, or an erasure, did meanwhile.
            if (latest := current(ctx, capture_id)) and latest.version == version:
                raise
    raise spent_token()


def _listen(ctx: Context, stream: Stream) -> None:
    capture = stream.capture
    if not stream.listener.has_second:
        stream.listen_on(ctx)
    elif capture.purpose == Purpose.VERIFY:
        verifying.listen(ctx, stream)
    else:
        enrolling.listen(ctx, stream)
    received = stream.listener.arrivals.count / stream.listener.sfreq
    if capture.is_open and received >= capture.needed_seconds + _SPARE_SECONDS:
        with ctx.db.write(synced=False) as session:
            store.hold(session, capture)
            expire(session, capture)
