"""An enrollment that ends when it has enough usable signal."""

from app.records.captures.tables import Capture, Status
from app.records.galleries.queries import get_gallery
from app.records.keys.caller import Caller
from app.records.people.queries import SLACK_SECONDS
from app.records.people.tables import Role
from app.usecases.captures.outcome import conclude, opener
from app.usecases.captures.state import CaptureState, add_warnings
from app.usecases.context import Context
from app.usecases.enrollment import addition as additions
from app.usecases.enrollment.addition import Addition
from core.signal.clean_signal import CleanSignal


def listen(ctx: Context, state: CaptureState) -> None:
    if _has_enough(state):
        _enroll(ctx, state)
    else:
        state.save(ctx)


def addition_of(capture: Capture, caller: Caller, action: str, signal: CleanSignal) -> Addition:
    gallery, person = capture.gallery, capture.person
    return Addition(
        caller, action, gallery, person, capture.session, Role.ENROLLMENT, signal, capture
    )


def _has_enough(state: CaptureState) -> bool:
    listener, needed = state.listener, state.capture.needed_seconds - SLACK_SECONDS / 2
    for _ in listener.windows():
        if listener.usable_seconds >= needed:
            listener.close_piece()
            if listener.closed_seconds >= needed:
                return True
    return False


def _enroll(ctx: Context, state: CaptureState) -> None:
    capture = state.capture
    with ctx.db.read() as session:
        addition = addition_of(capture, opener(capture), "enroll", state.signal(session))
    prepared = additions.prepare(ctx, addition)
    with ctx.db.write() as session:
        get_gallery(session, capture.gallery, lock=True)
        state.lock(session)
        added = additions.store(ctx, session, addition, prepared)
        capture.person_id, capture.recording = added.person.id, added.recording_id
        add_warnings(capture, added.warnings)
        conclude(session, capture, Status.ENROLLED)
    additions.follow_up(ctx, addition)
