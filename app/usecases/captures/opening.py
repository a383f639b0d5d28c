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
from app.records.keys.caller import Caller, Scope
from app.records.people.queries import find_person, remaining_seconds
from app.usecases.captures.outcome import audit_capture
from app.usecases.captures.schemas import CaptureRequest, NewCapture
from app.usecases.captures.tokens import digest_of, new_token
from app.usecases.captures.verifying import note_model
from app.usecases.context import Context
from app.usecases.enrollment.addition import require_may_add
from app.usecases.integrity.repair import repair_and_retry
from app.usecases.matching.claim import find_claim
from core.common.errors import InvalidRequest
from core.recognition.live.rule import MIN_SECONDS


@repair_and_retry
def open_capture(
    ctx: Context, caller: Caller, request: CaptureRequest, base_url: str
) -> NewCapture:
    caller.require(Scope(request.purpose))
    capture, token = _draft(caller, request)
    open_for = _open_verification if request.purpose is Purpose.VERIFY else _open_enrollment
    open_for(ctx, caller, capture)
    return NewCapture(
        id=capture.id,
        status=Status.WAITING,
        token=token,
        url=f"{(ctx.settings.public_url or base_url).rstrip('/')}/capture#{token}",
        expires_at=datetime.fromtimestamp(capture.expires_at, UTC),
    )


def _open_verification(ctx: Context, caller: Caller, capture: Capture) -> None:
    with ctx.db.read() as session:
        claim = find_claim(ctx, session, capture.gallery, capture.person)
    note_model(capture, claim)
    capture.needed_seconds = max(MIN_SECONDS, claim.gallery.probe_seconds)
    with ctx.db.write(synced=False) as session:
        capture.wrapped_key = ctx.vault.new_key(session, capture.key_row)
        capture.person_id = claim.lock(session).id
        _add(ctx, session, caller, claim.gallery, capture)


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
        _add(ctx, session, caller, gallery, capture)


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
        created_at=time.time(),
    )
    return capture, token


def _add(
    ctx: Context, session: Session, caller: Caller, gallery: Gallery, capture: Capture
) -> None:
    _require_listed(gallery, capture.return_url)
    if store.count_open(session, caller.key_id) >= (limit := ctx.settings.max_captures):
        raise RateLimited(f"This key has {limit} captures open. Wait for some to end.", 10)
    life = ctx.settings.capture_seconds + capture.needed_seconds
    capture.due_at = capture.expires_at = capture.created_at + life
    store.add(session, capture)
    audit_capture(session, caller, capture, "open_capture")


def _require_listed(gallery: Gallery, return_url: str | None) -> None:
    if return_url is None:
        return
    with suppress(ValueError):
        if origin_of(return_url) in (gallery.return_origins or ()):
            return
    raise InvalidRequest(
        "`return_url` must be an http or https address whose origin the gallery lists. An admin "
        f"sets `return_origins` with PATCH /v1/admin/galleries/{gallery.name}."
    )
