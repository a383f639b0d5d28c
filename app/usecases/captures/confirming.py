"""The application vouches for the person of a kept capture."""

from contextlib import suppress
from dataclasses import replace

from sqlalchemy.orm import Session

from app.platform.errors import Conflict
from app.records.captures import store
from app.records.captures.tables import Capture, Status
from app.records.galleries.queries import get_gallery
from app.records.galleries.tables import Gallery
from app.records.keys.caller import Caller
from app.records.models.tables import StoredModel
from app.records.people.queries import find_person
from app.usecases.captures.enrolling import addition_of
from app.usecases.captures.lookup import get_capture
from app.usecases.captures.outcome import audit_capture, drop_signal, is_confirmable
from app.usecases.captures.schemas import CaptureView
from app.usecases.context import Context
from app.usecases.enrollment import addition as additions
from app.usecases.integrity.repair import repair_and_retry
from app.usecases.matching.decisions import lock_person
from core.common.errors import TooLarge
from core.recognition.live.pieces import join
from core.signal.clean_signal import CleanSignal


@repair_and_retry
def confirm(ctx: Context, caller: Caller, capture_id: str, *, teach: bool = True) -> CaptureView:
    """Without `teach` the login is only counted, and its signal does not join the enrollment.

    Confirming again changes nothing, so a request whose answer was lost can be repeated.
    """
    while not (capture := get_capture(ctx, caller, capture_id)).confirmed:
        with suppress(store.VersionConflict):
            _confirm(ctx, caller, capture, teach)
    return CaptureView.model_validate(capture)


def _confirm(ctx: Context, caller: Caller, capture: Capture, teach: bool) -> None:
    addition = addition_of(capture, caller, "enroll", _kept_signal(ctx, capture))
    addition = replace(addition, replaces_oldest=True)
    prepared = additions.prepare(ctx, addition) if teach else None
    with ctx.db.write() as session:
        gallery = _lock(session, capture)
        # Someone whose enrollment is full of uploads still counts as a trial.
        with suppress(TooLarge):
            if prepared:
                capture.recording = additions.store(ctx, session, addition, prepared).recording_id
        _count(session, gallery, capture)
        capture.confirmed = True
        drop_signal(session, capture)
        store.save(session, capture)
        audit_capture(session, caller, capture, "confirm_capture")
    if capture.recording:
        additions.follow_up(ctx, addition)


def _count(session: Session, gallery: Gallery, capture: Capture) -> None:
    rejected = capture.status == Status.REJECTED
    gallery.confirmed_attempts += 1
    gallery.confirmed_rejected += rejected
    if model := session.get(StoredModel, gallery.active_model or ""):
        model.confirmed_logins += 1
        model.unlearned_rejections += rejected and capture.recording is None


def _kept_signal(ctx: Context, capture: Capture) -> CleanSignal:
    if not capture.keep:
        raise Conflict("Only a verification that was opened with `keep` can be confirmed.")
    if capture.is_open:
        raise Conflict("This capture is not decided yet. Confirm it afterwards.")
    if not is_confirmable(capture):
        raise Conflict(f"This capture ended as `{capture.reason}`, so its signal was not kept.")
    with ctx.db.read() as session:
        if pieces := store.load_pieces(session, ctx.vault.cipher(capture), capture):
            return join(pieces)
        latest = store.find(session, capture.id)
    if latest is None or latest.version != capture.version:
        raise store.VersionConflict
    raise Conflict("This capture's signal is deleted. Confirm within an hour of the decision.")


def _lock(session: Session, capture: Capture) -> Gallery:
    gallery = get_gallery(session, capture.gallery, lock=True)
    if person := find_person(session, gallery.name, capture.person):
        lock_person(session, person)
    store.lock(session, capture)
    return gallery
