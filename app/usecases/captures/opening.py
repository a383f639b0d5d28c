"""The application's server opens a capture."""

import time
from contextlib import suppress
from datetime import UTC, datetime

from sqlalchemy.orm import Session

from app.platform.db.base import new_id
from app.platform.errors import RateLimited
from app.platform.fields import origin_of
from app.records.captures import store
from app.records.captures.tables import Capture, Purpose, Status
from app.records.galleries.queries import get_gallery
from app.records.galleries.tables import Gallery
from app.records.keys.caller import Caller
from app.records.people.queries import find_person, remaining_seconds
from app.usecases.captures.outcome import audit_capture, next_due, scope_for
from app.usecases.captures.schemas import CaptureRequest, NewCapture
from app.usecases.captures.tokens import digest_of, new_token
from app.usecases.captures.verifying import note_model
from app.usecases.captures.watching import active_model
from app.usecases.context import Context
from app.usecases.enrollment.addition import require_may_add
from app.usecases.integrity.repair import repair_and_retry
from app.usecases.matching.claim import find_claim
from core.common.errors import InvalidRequest
from core.recognition.live.rule import MIN_SECONDS
from core.recognition.presence.watch import (
    LEARNING_SECONDS,
    MAX_WATCH_SECONDS,
    MIN_VERIFIED_SECONDS,
    Presence,
)


@repair_and_retry
def open_capture(
    ctx: Context, caller: Caller, request: CaptureRequest, base_url: str, *, own_page: bool = False
) -> NewCapture:
    """`own_page` says that the `return_url` is this server's, which no gallery needs to list."""
    caller.require(scope_for(request.purpose))
    if request.watch and request.purpose is Purpose.ENROLL:
        raise InvalidRequest("Only a verification can go on as a watch. Leave `watch` out.")
    capture, token = _draft(caller, request)
    if request.return_url is not None and not own_page:
        with ctx.db.read() as session:
            _require_listed(get_gallery(session, capture.gallery), request.return_url)
    _OPEN[request.purpose](ctx, caller, capture)
    return NewCapture(
        id=capture.id,
        status=Status.WAITING,
        token=token,
        url=f"{(ctx.settings.public_url or base_url).rstrip('/')}/capture#{token}",
        expires_at=datetime.fromtimestamp(capture.expires_at, UTC),
        presence=Presence.LEARNING if capture.watching else None,
    )


def _open_verification(ctx: Context, caller: Caller, capture: Capture) -> None:
    with ctx.db.read() as session:
        claim = find_claim(ctx, session, capture.gallery, capture.person)
    note_model(capture, claim)
    least = MIN_VERIFIED_SECONDS if capture.watch else MIN_SECONDS
    capture.needed_seconds = max(least, claim.gallery.probe_seconds)
    with ctx.db.write(synced=False) as session:
        capture.wrapped_key = ctx.vault.new_key(session, capture.key_row)
        capture.person_id = claim.lock(session).id
        _add(ctx, session, caller, capture)


def _open_enrollment(ctx: Context, caller: Caller, capture: Capture) -> None:
    """It collects what the person still lacks or, if that is nothing, one more whole sitting."""
    with ctx.db.write(synced=False) as session:
        gallery = get_gallery(session, capture.gallery, lock=True)
        person = find_person(session, gallery.name, capture.person)
        require_may_add(caller, gallery, person)
        lacking = remaining_seconds(gallery, person.enrollment_seconds if person else 0.0)
        capture.needed_seconds = max(MIN_SECONDS, lacking or gallery.enroll_seconds)
        capture.person_id = person.id if person else None
        capture.wrapped_key = ctx.vault.new_key(session, capture.key_row)
        _add(ctx, session, caller, capture)


def _open_watch(ctx: Context, caller: Caller, capture: Capture) -> None:
    """Any model will do: its grade is about other days, and a watch has no threshold."""
    with ctx.db.read() as session:
        gallery = get_gallery(session, capture.gallery)
        model = active_model(ctx, session, gallery)
    capture.model, capture.grade = gallery.active_model, str(model.calibration.grade)
    capture.needed_seconds, capture.presence = LEARNING_SECONDS, Presence.LEARNING
    capture.signal_time = capture.created_at
    with ctx.db.write(synced=False) as session:
        get_gallery(session, capture.gallery, lock=True)
        person = find_person(session, capture.gallery, capture.person)
        capture.person_id = person.id if person else None
        capture.wrapped_key = ctx.vault.new_key(session, capture.key_row)
        _add(ctx, session, caller, capture)


_OPEN = {
    Purpose.VERIFY: _open_verification,
    Purpose.ENROLL: _open_enrollment,
    Purpose.WATCH: _open_watch,
}


def _draft(caller: Caller, request: CaptureRequest) -> tuple[Capture, str]:
    capture_id = new_id()
    token = new_token(capture_id)
    capture = Capture(
        id=capture_id,
        token_digest=digest_of(token),
        key_id=caller.key_id,
        key_name=caller.name,
        new_people_only=caller.new_people_only,
        gallery=caller.choose(request.gallery),
        person=request.person,
        purpose=request.purpose.value,
        session=request.session or datetime.now(UTC).date().isoformat(),
        return_url=request.return_url,
        keep=request.keep and request.purpose is Purpose.VERIFY,
        allow_unfit=request.allow_unfit,
        watch=request.watch or request.purpose is Purpose.WATCH,
        watching=request.purpose is Purpose.WATCH,
        created_at=time.time(),
    )
    return capture, token


def _add(ctx: Context, session: Session, caller: Caller, capture: Capture) -> None:
    if store.count_open(session, caller.key_id) >= (limit := ctx.settings.max_captures):
        raise RateLimited(f"This key has {limit} captures open. Wait for some to end.", 10)
    life = ctx.settings.capture_seconds + capture.needed_seconds
    capture.expires_at = capture.created_at + (MAX_WATCH_SECONDS if capture.watching else life)
    store.add(session, capture)
    capture.due_at = next_due(capture, capture.created_at)
    audit_capture(session, caller, capture, "open_capture")


def _require_listed(gallery: Gallery, return_url: str) -> None:
    with suppress(ValueError):
        if origin_of(return_url) in (gallery.return_origins or ()):
            return
    raise InvalidRequest(
        "`return_url` must be an http or https address whose origin the gallery lists. An admin "
        f"sets `return_origins` with PATCH /v1/admin/galleries/{gallery.name}."
    )
