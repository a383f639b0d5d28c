"""A verification that decides as its signal arrives."""

from sqlalchemy.orm import Session

from app.platform import metrics
from app.platform.errors import UnfitModel
from app.records.captures.tables import Capture, Status
from app.records.people import lockout
from app.records.people.tables import Person
from app.records.replays.freshness import Freshness
from app.usecases.captures.outcome import conclude, is_confirmable, opener
from app.usecases.captures.schemas import CaptureReason
from app.usecases.captures.stream import Stream
from app.usecases.context import Context
from app.usecases.matching.claim import Claim, find_claim
from app.usecases.matching.decisions import decide, save_counts
from app.usecases.matching.fold_in import fold_in_if_confident


def listen(ctx: Context, stream: Stream) -> None:
    capture, was_counted = stream.capture, stream.tally.seconds > 0
    with ctx.db.read() as session:
        claim = find_claim(ctx, session, capture.gallery, capture.person, even_if_locked=True)
        note_model(capture, claim)
        matches = _weigh(stream, claim)
        if matches is not None:
            probe = stream.signal(session)
            freshness = Freshness(session, claim.cipher, claim.person, probe)

    with ctx.db.write(synced=False) as session:
        first_score = stream.tally.seconds > 0 and not was_counted
        locked = claim.lock(session) if first_score or matches is not None else claim.person
        stream.hold(session)
        if first_score and not _count_attempt(session, claim, locked):
            conclude(session, capture, Status.REJECTED, CaptureReason.LOCKED)
        elif matches is None:
            stream.save(session)
        else:
            _settle(
                session, stream, locked, CaptureReason(decide(session, locked, freshness, matches))
            )

    if capture.reason is not None:
        metrics.DECISIONS.labels("verify", capture.reason).inc()
    # Kept signal joins the enrollment when it is confirmed, and must not be there twice.
    if capture.status == Status.ACCEPTED and not capture.keep:
        fold_in_if_confident(ctx, opener(capture), claim, probe, capture)


def note_model(capture: Capture, claim: Claim) -> None:
    calibration = claim.model.calibration
    if calibration.grade == "unfit" and not capture.allow_unfit:
        raise UnfitModel(
            f"This gallery's model cannot guard a login. {calibration.verdict} To try it all the "
            "same, open the capture with `allow_unfit`."
        )
    capture.model, capture.grade = claim.stored.model_id, str(calibration.grade)


def _weigh(stream: Stream, claim: Claim) -> bool | None:
    """Score each new second, until the evidence is clear. None if it is not yet."""
    rule, listener = claim.model.calibration.live_rule, stream.listener
    for window in listener.windows():
        score = claim.score(claim.model.frames(window))
        stream.tally = rule.add(stream.tally, score, listener.usable_seconds)
        if (matches := stream.tally.verdict(stream.capture.needed_seconds)) is not None:
            return matches
    return None


def _count_attempt(session: Session, claim: Claim, locked: Person) -> bool:
    """As a failure until it is accepted, so that walking away gains nothing. False if locked."""
    if lockout.is_locked(claim.gallery, locked):
        return False
    lockout.count_attempt(claim.gallery, locked, accepted=False)
    save_counts(session, locked)
    return True


def _settle(session: Session, stream: Stream, locked: Person, reason: CaptureReason) -> None:
    accepted = reason is CaptureReason.MATCH
    if accepted:
        lockout.clear(locked)
        save_counts(session, locked)
    conclude(session, stream.capture, Status.ACCEPTED if accepted else Status.REJECTED, reason)
    if is_confirmable(stream.capture):
        stream.save_pieces(session)
