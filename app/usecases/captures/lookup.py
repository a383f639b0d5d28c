"""What is shown of a capture: the outcome to the application, and only progress to a token."""

from datetime import UTC, datetime
from typing import Any

from app.platform.errors import UnknownCapture
from app.records.captures import store
from app.records.captures.tables import Capture, Purpose, Status
from app.records.captures.watches import WatchRow
from app.records.galleries.queries import get_gallery
from app.records.keys.caller import Caller
from app.usecases.captures.expiry import current
from app.usecases.captures.outcome import scope_for
from app.usecases.captures.schemas import CaptureBrief, CaptureProgress, CaptureView
from app.usecases.captures.tokens import spent_token
from app.usecases.context import Context
from app.usecases.quality import QualityView
from core.recognition.live.rule import MAX_SECONDS

_NOTHING_HEARD = QualityView(
    usable=False, usable_seconds=0, bad_channels=[], warnings=[], channels={}, lost_share=0
)


def show(ctx: Context, caller: Caller, capture_id: str) -> CaptureView:
    capture = get_capture(ctx, caller, capture_id)
    caller.require(scope_for(capture.purpose))
    return CaptureView.model_validate(capture)


def standings(ctx: Context, ids: list[str]) -> dict[str, store.Standing]:
    with ctx.db.read() as session:
        return store.standings(session, ids)


def brief(ctx: Context, capture_id: str) -> CaptureBrief:
    capture = for_token(ctx, capture_id)
    with ctx.db.read() as session:
        gallery = get_gallery(session, capture.gallery)
    return CaptureBrief(
        **_standing(capture),
        purpose=Purpose(capture.purpose),
        keep=capture.keep,
        watch=capture.watch,
        adapts=gallery.adapt_templates and capture.purpose == Purpose.VERIFY and not capture.keep,
        channels=gallery.channels,
        wiring=gallery.wiring,
        legacy_daisy_pairing=gallery.legacy_daisy_pairing,
        return_url=capture.return_url,
        expires_at=datetime.fromtimestamp(capture.expires_at, UTC),
        needed_seconds=capture.needed_seconds,
        max_seconds=_max_seconds(capture),
        next_offset=capture.next_offset,
    )


def progress_of(capture: Capture | WatchRow) -> CaptureProgress:
    quality = (
        QualityView.model_validate_json(capture.quality) if capture.quality else _NOTHING_HEARD
    )
    return CaptureProgress(**_standing(capture), quality=quality)


def for_token(ctx: Context, capture_id: str) -> Capture:
    if (capture := current(ctx, capture_id)) is None:
        raise spent_token()
    return capture


def get_capture(ctx: Context, caller: Caller, capture_id: str) -> Capture:
    capture = current(ctx, capture_id) if capture_id.isalnum() else None
    if capture is None or not caller.reaches(capture.gallery):
        raise UnknownCapture("No capture has this id. One is kept for a day after it expires.")
    return capture


def _standing(capture: Capture | WatchRow) -> dict[str, Any]:
    remaining = max(0.0, _max_seconds(capture) - capture.seconds) if capture.is_open else 0.0
    return {
        "status": Status(capture.status),
        "usable_seconds": capture.seconds,
        "remaining_seconds": round(remaining, 3),
        "advice": capture.advice,
        "refit": capture.refit,
        "presence": capture.presence,
        "watching": capture.watching,
    }


def _max_seconds(capture: Capture | WatchRow) -> float:
    if capture.purpose != Purpose.VERIFY:
        return capture.needed_seconds
    return max(MAX_SECONDS, capture.needed_seconds)
