"""Is this recording of the person it claims to be?"""

from contextlib import suppress

from sqlalchemy import and_, bindparam, select
from sqlalchemy.orm import Session

from app.context import Context
from app.db.engine import UNREACHABLE
from app.db.prepared import Prepared, entity
from app.errors import NotEnrolled
from app.galleries.queries import get_gallery
from app.galleries.tables import Gallery
from app.idempotency import DECISION_SECONDS
from app.matching import lockout, templates
from app.matching.adaptation import fold_in
from app.matching.decisions import decide, lock_person, put_on_record, save_counts, shows_scores
from app.matching.freshness import Freshness
from app.matching.schemas import Reason, Verification, VerifyForm
from app.matching.tables import StoredTemplate
from app.models.runs import no_model
from app.people.queries import remaining_seconds, unknown_person
from app.people.schemas import QualityView
from app.people.tables import Person
from app.submission import Submission
from core.adaptation import should_adapt
from core.errors import EegAuthError

# One statement, so that the template belongs to the model even while a retrain switches over.
_CLAIM = Prepared(
    select(Gallery, Person, StoredTemplate)
    .join_from(Gallery, Person)
    .outerjoin(
        StoredTemplate,
        and_(
            StoredTemplate.person_id == Person.id, StoredTemplate.model_id == Gallery.active_model
        ),
    )
    .where(Gallery.name == bindparam("gallery"), Person.name == bindparam("name"))
)


def verify(ctx: Context, submission: Submission[VerifyForm]) -> Verification:
    retry = submission.retry(ctx.vault, Verification)
    with ctx.db.read() as session:
        if earlier := retry.recall(session):
            return earlier
        gallery, person, stored = _claim(session, submission.gallery, submission.form.person)
        lockout.require_unlocked(gallery, person)
        model = ctx.models.active(session, gallery)
        cipher = ctx.vault.cipher(person)

        recording = submission.read()
        probe, quality = model.pipeline.prepare(recording, gallery.probe_seconds)
        frames = model.frames(probe)
        template = templates.opened(cipher, stored, adapted=gallery.adapt_templates)
        [score] = model.against({person.name: template})(frames).tolist()
        freshness = Freshness(session, cipher, person, probe)

    with ctx.db.write(synced=False) as session:
        locked = lock_person(session, person)
        if locked is None:
            raise unknown_person(gallery.name, person.name)
        if earlier := retry.recall(session):
            return earlier
        lockout.require_unlocked(gallery, locked)
        reason = decide(session, locked, freshness, score >= model.calibration.threshold)
        lockout.count_attempt(gallery, locked, accepted=reason is Reason.MATCH)
        save_counts(session, locked)
        answer = Verification(
            person=person.name,
            accepted=reason is Reason.MATCH,
            reason=reason,
            score=score if shows_scores(gallery, submission.caller) else None,
            threshold=model.calibration.threshold,
            model=stored.model_id,
            quality=QualityView(**quality.to_json()),
        )
        retry.keep(session, person, answer, DECISION_SECONDS)
        put_on_record(session, submission, person, answer)

    if answer.accepted and gallery.adapt_templates:
        anchor = templates.opened(cipher, stored, adapted=False)
        [anchor_score] = model.against({person.name: anchor})(frames).tolist()
        if should_adapt(model, anchor_score, score):
            # The probe is spent by now, so a failure here must not cost the person their login.
            with suppress(EegAuthError, *UNREACHABLE):
                fold_in(ctx, submission.caller, person, stored.model_id, model, probe, recording)
    return answer


def _claim(
    session: Session, gallery_name: str, name: str
) -> tuple[Gallery, Person, StoredTemplate]:
    found = _CLAIM.run(session, gallery=gallery_name, name=name)
    if not found:
        get_gallery(session, gallery_name)
        raise unknown_person(gallery_name, name)
    values = iter(found[0])
    gallery, person = entity(Gallery, values), entity(Person, values)
    stored = entity(StoredTemplate, values)
    if not person.enrollment_seconds:
        raise unknown_person(gallery_name, name)
    if remaining := remaining_seconds(gallery, person.enrollment_seconds):
        raise NotEnrolled(
            f"'{name}' needs {remaining:.1f} more usable seconds. Enroll another recording.",
            remaining_seconds=remaining,
        )
    if stored.model_id is None:
        raise no_model(session, gallery)
    return gallery, person, stored
