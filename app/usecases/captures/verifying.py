"""A verification that decides as its signal arrives."""

from dataclasses import dataclass

from sqlalchemy.orm import Session

from app.platform import metrics
from app.platform.errors import UnfitModel
from app.records.captures.tables import Capture, Status
from app.records.people import lockout
from app.records.people.tables import Person
from app.records.replays.check import ReplayCheck
from app.usecases.captures.outcome import conclude, is_confirmable, opener
from app.usecases.captures.schemas import CaptureReason
from app.usecases.captures.stream import Stream
from app.usecases.context import Context
from app.usecases.matching.adaptation import adapt_template_if_confident
from app.usecases.matching.claim import Claim, find_claim
from app.usecases.matching.decisions import decide, save_counts
from core.signal.clean_signal import CleanSignal


@dataclass(frozen=True)
class _Verdict:
    matches: bool
    probe: CleanSignal
    replay_check: ReplayCheck


def listen(ctx: Context, stream: Stream) -> None:
    capture, was_scored = stream.capture, stream.tally.weight > 0
    with ctx.db.read() as session:
        claim = find_claim(ctx, session, capture.gallery, capture.person, even_if_locked=True)
        note_model(capture, claim)
        verdict = _weigh(session, stream, claim)
    is_first_score = stream.tally.weight > 0 and not was_scored
    if not (verdict or is_first_score):
        stream.listen_on(ctx)
        return

    with ctx.db.write(synced=False) as session:
        locked = claim.lock(session)
        stream.hold(session)
        if is_first_score and not _count_attempt(session, claim, locked):
            conclude(session, capture, Status.REJECTED, CaptureReason.LOCKED)
        elif verdict:
            _settle(session, stream, locked, verdict)
        else:
            stream.save(session)

    if capture.reason is not None:
        metrics.DECISIONS.labels("verify", capture.reason).inc()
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


def _weigh(session: Session, stream: Stream, claim: Claim) -> _Verdict | None:
    """Score each new second, until the evidence is clear. None if it is not yet."""
    rule, listener = claim.model.calibration.live_rule, stream.listener
    for window in listener.windows():
        score = claim.score(claim.model.frames(window))
        stream.tally = rule.add(stream.tally, score, listener.usable_seconds)
        if (matches := stream.tally.verdict(stream.capture.needed_seconds)) is not None:
            probe = stream.signal(session)
            return _Verdict(matches, probe, ReplayCheck(session, claim.cipher, claim.person, probe))
    return None


def _count_attempt(session: Session, claim: Claim, locked: Person) -> bool:
    """As a failure until it is accepted, so that walking away gains nothing. False if locked."""
    if lockout.is_locked(claim.gallery, locked):
        return False
    lockout.count_attempt(claim.gallery, locked, accepted=False)
    save_counts(session, locked)
    return True


def _settle(session: Session, stream: Stream, locked: Person, verdict: _Verdict) -> None:
    reason = CaptureReason(decide(session, locked, verdict.replay_check, verdict.matches))
    accepted = reason is CaptureReason.MATCH
    if accepted:
        lockout.clear(locked)
        save_counts(session, locked)
    conclude(session, stream.capture, Status.ACCEPTED if accepted else Status.REJECTED, reason)
    if is_confirmable(stream.capture):
        stream.save_pieces(session)
