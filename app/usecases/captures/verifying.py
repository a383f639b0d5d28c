"""A verification that decides as its signal arrives."""

from dataclasses import dataclass

from sqlalchemy.orm import Session

from app.platform.errors import UnfitModel
from app.records.captures.tables import Capture, Status
from app.records.people import lockout
from app.records.people.tables import Person
from app.records.replays.check import ReplayCheck
from app.usecases.amplitude_check import amplitude_warning
from app.usecases.captures.outcome import conclude, is_confirmable, opener
from app.usecases.captures.schemas import CaptureReason
from app.usecases.captures.state import CaptureState, add_warnings
from app.usecases.captures.watching import begin_after_verification
from app.usecases.context import Context
from app.usecases.matching.adaptation import adapt_template_if_confident
from app.usecases.matching.claim import Claim, find_claim
from app.usecases.matching.decisions import decide
from core.recognition.presence.watch import Watch
from core.signal.clean_signal import CleanSignal


@dataclass(frozen=True)
class _Verdict:
    matches: bool
    probe: CleanSignal
    replay_check: ReplayCheck
    watch: Watch | None
    """What to go on with, if it is accepted."""


def listen(ctx: Context, state: CaptureState) -> None:
    capture, was_scored = state.capture, state.tally.weight > 0
    with ctx.db.read() as session:
        claim = find_claim(ctx, session, capture.gallery, capture.person, even_if_locked=True)
        note_model(capture, claim)
        verdict, odd_scale = _weigh(session, state, claim), None
        if verdict and not verdict.matches:
            odd_scale = amplitude_warning(ctx, session, claim.gallery, verdict.probe)
    is_first_score = state.tally.weight > 0 and not was_scored
    if not (verdict or is_first_score):
        state.save(ctx)
        return

    with ctx.db.write(synced=False) as session:
        locked = claim.lock(session)
        state.lock(session)
        if is_first_score and not _count_attempt(session, claim, locked):
            conclude(session, capture, Status.REJECTED, CaptureReason.LOCKED)
        elif verdict:
            add_warnings(capture, [odd_scale] if odd_scale else [])
            _record_decision(session, state, locked, verdict)
        else:
            state.write(session)

    # Kept signal joins the enrollment when it is confirmed, and must not be there twice.
    if verdict and capture.status == Status.ACCEPTED and not capture.keep:
        adapt_template_if_confident(ctx, opener(capture), claim, verdict.probe, capture)


def note_model(capture: Capture, claim: Claim) -> None:
    calibration = claim.model.calibration
    if calibration.grade == "unfit" and not capture.allow_unfit:
        raise UnfitModel(
            f"{calibration.verdict} To try it all the same, open the capture with `allow_unfit`."
        )
    capture.model, capture.grade = claim.stored.model_id, str(calibration.grade)


def _weigh(session: Session, state: CaptureState, claim: Claim) -> _Verdict | None:
    """Score each new second, until the evidence is clear. None if it is not yet."""
    rule, listener = claim.live_rule, state.listener
    for window in listener.windows():
        score = claim.score(claim.model.frames(window))
        state.tally = rule.add(state.tally, score, listener.usable_seconds)
        if (matches := state.tally.verdict(state.capture.needed_seconds)) is not None:
            probe = state.signal(session)
            replay_check = ReplayCheck(session, claim.cipher, claim.person, probe)
            goes_on = matches and state.capture.watch
            watch = Watch.after_verification(claim.model, probe) if goes_on else None
            return _Verdict(matches, probe, replay_check, watch)
    return None


def _count_attempt(session: Session, claim: Claim, locked: Person) -> bool:
    """As a failure until it is accepted, so that walking away gains nothing. False if locked."""
    if lockout.is_locked(claim.gallery, locked):
        return False
    lockout.count_attempt(claim.gallery, locked, accepted=False)
    return True


def _record_decision(
    session: Session, state: CaptureState, locked: Person, verdict: _Verdict
) -> None:
    reason = CaptureReason(decide(session, locked, verdict.replay_check, verdict.matches))
    accepted = reason is CaptureReason.MATCH
    if accepted:
        lockout.clear(locked)
    capture, listener = state.capture, state.listener
    capture.refit_advice = listener.contact.refit_advice(verdict.probe.bad_channels)
    conclude(session, capture, Status.ACCEPTED if accepted else Status.REJECTED, reason)
    if is_confirmable(capture):
        state.write_pieces(session)
    if accepted and verdict.watch:
        next_offset = listener.next_unheard
        begin_after_verification(session, state.cipher, capture, verdict.watch, next_offset)
