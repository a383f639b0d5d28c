"""Whose recording is this, if anyone's?"""

from app.records.galleries.queries import get_gallery
from app.records.models.queue import no_model
from app.records.people import lockout
from app.records.replays.check import ReplayCheck
from app.records.retries.idempotency import DECISION_SECONDS
from app.usecases.amplitude_check import with_amplitude_warning
from app.usecases.context import Context
from app.usecases.integrity.repair import repair_and_retry
from app.usecases.matching.decisions import (
    audit_answer,
    decide,
    lock_person,
    shows_scores,
    why_unfit,
)
from app.usecases.matching.ranking import rank
from app.usecases.matching.schemas import Candidate, Identification, IdentifyForm, Reason
from app.usecases.quality import QualityView
from app.usecases.submission import Submission
from core.signal.long_probes import clean_probe


@repair_and_retry
def identify(ctx: Context, submission: Submission[IdentifyForm]) -> Identification:
    retry = submission.retry(ctx.vault, Identification)
    with ctx.db.read() as session:
        if earlier := retry.recall(session):
            return earlier
        gallery = get_gallery(session, submission.gallery)
        if gallery.active_model is None:
            raise no_model(session, gallery)
        model = ctx.models.active(session, gallery)

        recording = submission.read(gallery)
        probe, quality = clean_probe(recording, model.pipeline.channels, gallery.probe_seconds)
        ranking = rank(ctx, session, gallery, model, model.frames(probe), submission.form.top)
        best = ranking.candidates[0][0] if ranking.candidates else None
        replay_check = best and ReplayCheck(session, ctx.vault.cipher(best), best, probe)
        if replay_check and ranking.names_best:
            replay_check.cover(recording)
        else:
            quality = with_amplitude_warning(ctx, session, gallery, probe, quality)

    with ctx.db.write(synced=False) as session:
        locked = best and lock_person(session, best)
        if earlier := retry.recall(session):
            return earlier
        reason = Reason.NO_MATCH
        if locked and replay_check and not lockout.is_locked(gallery, locked):
            reason = decide(session, locked, replay_check, ranking.names_best)
        listed = ranking.candidates if shows_scores(gallery, submission.caller) else []
        answer = Identification(
            person=locked.name if locked and reason is Reason.MATCH else None,
            reason=reason,
            candidates=[
                Candidate(person=person.name, score=score)
                for person, score in listed
                if not lockout.is_locked(gallery, person)
            ],
            threshold=ranking.threshold,
            model=gallery.active_model,
            grade=model.calibration.grade,
            verdict=why_unfit(model),
            quality=QualityView(**quality.to_json()),
        )
        if locked:
            retry.keep(session, locked, answer, DECISION_SECONDS, names_others=True)
        audit_answer(session, submission, None if reason is Reason.NO_MATCH else locked, answer)
    return answer
