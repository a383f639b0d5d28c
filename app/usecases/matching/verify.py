"""Is this recording of the person it claims to be?"""

from dataclasses import dataclass

from sqlalchemy.orm import Session

from app.records.keys.caller import Caller
from app.records.people import lockout
from app.records.people.tables import Person
from app.records.replays.check import ReplayCheck
from app.records.retries.idempotency import DECISION_SECONDS
from app.usecases.amplitude_check import with_amplitude_warning
from app.usecases.context import Context
from app.usecases.integrity.repair import repair_and_retry
from app.usecases.matching.adaptation import adapt_template_if_confident
from app.usecases.matching.claim import Claim, find_claim
from app.usecases.matching.decisions import audit_answer, decide, shows_scores, why_unfit
from app.usecases.matching.schemas import Reason, Verification, VerifyForm
from app.usecases.quality import QualityView
from app.usecases.submission import Submission
from core.common.arrays import FloatArray
from core.signal.clean_signal import CleanSignal
from core.signal.long_probes import clean_probe
from core.signal.quality import Quality
from core.signal.recording import Recording


@repair_and_retry
def verify(ctx: Context, submission: Submission[VerifyForm]) -> Verification:
    retry = submission.retry(ctx.vault, Verification)
    with ctx.db.read() as session:
        if earlier := retry.recall(session):
            return earlier
        claim = find_claim(ctx, session, submission.gallery, submission.form.person)
        attempt = _score(ctx, session, claim, submission.read(claim.gallery))

    with ctx.db.write(synced=False) as session:
        locked = claim.lock(session)
        if earlier := retry.recall(session):
            return earlier
        reason = _record_decision(session, claim, locked, attempt)
        answer = _answer(submission.caller, claim, attempt, reason)
        retry.keep(session, claim.person, answer, DECISION_SECONDS)
        audit_answer(session, submission, claim.person, answer)

    if answer.accepted:
        adapt_template_if_confident(
            ctx, submission.caller, claim, attempt.probe, attempt.recording, attempt.frames
        )
    return answer


@dataclass(frozen=True)
class _Attempt:
    recording: Recording
    probe: CleanSignal
    frames: FloatArray
    quality: Quality
    score: float
    replay_check: ReplayCheck


def _score(ctx: Context, session: Session, claim: Claim, recording: Recording) -> _Attempt:
    probe, quality = clean_probe(
        recording, claim.model.pipeline.channels, claim.gallery.probe_seconds
    )
    frames = claim.model.frames(probe)
    replay_check = ReplayCheck(session, claim.cipher, claim.person, probe)
    score = claim.score(frames)
    if score >= claim.threshold:
        replay_check.cover(recording)
    else:
        quality = with_amplitude_warning(ctx, session, claim.gallery, probe, quality)
    return _Attempt(recording, probe, frames, quality, score, replay_check)


def _record_decision(session: Session, claim: Claim, locked: Person, attempt: _Attempt) -> Reason:
    lockout.require_unlocked(claim.gallery, locked)
    matches = attempt.score >= claim.threshold
    reason = decide(session, locked, attempt.replay_check, matches)
    lockout.count_attempt(claim.gallery, locked, accepted=reason is Reason.MATCH)
    return reason


def _answer(caller: Caller, claim: Claim, attempt: _Attempt, reason: Reason) -> Verification:
    return Verification(
        person=claim.person.name,
        accepted=reason is Reason.MATCH,
        reason=reason,
        score=attempt.score if shows_scores(claim.gallery, caller) else None,
        threshold=claim.threshold,
        model=claim.stored.model_id,
        grade=claim.model.calibration.grade,
        verdict=why_unfit(claim.model),
        quality=QualityView(**attempt.quality.to_json()),
    )
