"""Enrolling a person from an upload, or adding one to the background."""

from sqlalchemy.orm import Session

from app.records.galleries.queries import get_gallery
from app.records.galleries.tables import Gallery
from app.records.people.queries import people_needed, remaining_seconds
from app.records.people.sessions import advice_for, count_sessions
from app.records.people.tables import Role
from app.records.retries.idempotency import ENROLLMENT_SECONDS
from app.usecases.context import Context
from app.usecases.enrollment.addition import (
    Added,
    Addition,
    LayoutFixed,
    follow_up,
    prepare,
    require_known_channels,
    store,
)
from app.usecases.enrollment.schemas import EnrollForm, Enrollment
from app.usecases.integrity.repair import repair_and_retry
from app.usecases.people.lookup import state_of
from app.usecases.quality import QualityView
from app.usecases.submission import Submission
from core.signal.cleaning import clean
from core.signal.quality import Quality


def enroll(ctx: Context, submission: Submission[EnrollForm]) -> Enrollment:
    return _add(ctx, submission, Role.ENROLLMENT)


def add_background(ctx: Context, submission: Submission[EnrollForm]) -> Enrollment:
    return _add(ctx, submission, Role.BACKGROUND)


def _add(ctx: Context, submission: Submission[EnrollForm], role: Role) -> Enrollment:
    try:
        return _add_once(ctx, submission, role)
    except LayoutFixed:
        return _add_once(ctx, submission, role)


@repair_and_retry
def _add_once(ctx: Context, submission: Submission[EnrollForm], role: Role) -> Enrollment:
    retry = submission.retry(ctx.vault, Enrollment)
    with ctx.db.read() as session:
        if earlier := retry.recall(session):
            return earlier
        gallery = get_gallery(session, submission.gallery)
    addition, quality = _cleaned(submission, gallery, role)
    prepared = prepare(ctx, addition)

    with ctx.db.write() as session:
        gallery = get_gallery(session, gallery.name, lock=True)
        if earlier := retry.recall(session):
            return earlier
        added = store(ctx, session, addition, prepared)
        answer = _answer(session, gallery, role, added, quality)
        names_others = bool(answer.warnings)
        retry.keep(session, added.person, answer, ENROLLMENT_SECONDS, names_others=names_others)
    follow_up(ctx, addition)
    return answer


def _cleaned(
    submission: Submission[EnrollForm], gallery: Gallery, role: Role
) -> tuple[Addition, Quality]:
    require_known_channels(gallery)
    recording = submission.read(gallery)
    signal, quality = clean(recording, gallery.channels)
    caller, action, form = submission.caller, submission.action, submission.form
    addition = Addition(
        caller, action, gallery.name, form.person, form.session, role, signal, recording
    )
    return addition, quality


def _answer(
    session: Session, gallery: Gallery, role: Role, added: Added, quality: Quality
) -> Enrollment:
    person, enrolling = added.person, role == Role.ENROLLMENT
    shown = QualityView(**quality.to_json())
    # Also there, because a client may show only the quality's warnings.
    shown.warnings += added.warnings
    seconds = person.enrollment_seconds if enrolling else person.background_seconds
    sessions = count_sessions(session, [person.id])[person.id]
    return Enrollment(
        person=person.name,
        state=state_of(gallery, person),
        usable_seconds=round(seconds, 3),
        remaining_seconds=remaining_seconds(gallery, seconds) if enrolling else 0.0,
        sessions=sessions,
        advice=advice_for(sessions) if enrolling else None,
        recording=added.recording_id,
        quality=shown,
        warnings=added.warnings,
        people_needed=0 if gallery.active_model else people_needed(session, gallery),
    )
