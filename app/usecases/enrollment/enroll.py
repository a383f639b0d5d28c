"""Adding a recording to a person, to enroll them or to train the background."""

from dataclasses import dataclass

from sqlalchemy.orm import Session

from app.platform.db.base import new_id
from app.records.audit import trail as audit
from app.records.galleries.queries import get_gallery
from app.records.galleries.tables import Gallery
from app.records.people.queries import find_person, people_needed, remaining_seconds
from app.records.people.signals import (
    TEMPLATE_ROLES,
    KeptSignal,
    load_signals,
    recordings_of,
    recount,
    sealed_recording,
)
from app.records.people.tables import Person, Role
from app.records.replays import history
from app.records.retries.idempotency import ENROLLMENT_SECONDS
from app.records.templates import store as templates
from app.usecases.context import Context
from app.usecases.enrollment.doubts import doubts_about
from app.usecases.enrollment.schemas import EnrollForm, Enrollment
from app.usecases.people.lookup import state_of
from app.usecases.quality import QualityView
from app.usecases.submission import Submission
from app.usecases.training.runs import queue_if_needed
from core.common.errors import TooLarge
from core.signal.cleaning import clean
from core.signal.quality import Quality
from core.signal.recording import Recording
from core.signal.replay import sketch

# Per person. They bound the cost of building a template and of the replay check.
MAX_RECORDINGS = 200
MAX_SECONDS = 4 * 3600.0

_REPEATED = "This very recording is already stored for this person, so nothing was added."


@dataclass(frozen=True)
class _Prepared:
    """The slow work, done before the gallery is locked."""

    kept: KeptSignal
    quality: Quality
    sketch: bytes
    doubts: list[str]
    draft: templates.Draft | None


def enroll(ctx: Context, submission: Submission[EnrollForm]) -> Enrollment:
    return _add(ctx, submission, Role.ENROLLMENT)


def add_background(ctx: Context, submission: Submission[EnrollForm]) -> Enrollment:
    return _add(ctx, submission, Role.BACKGROUND)


def _add(ctx: Context, submission: Submission[EnrollForm], role: Role) -> Enrollment:
    retry = submission.retry(ctx.vault, Enrollment)
    with ctx.db.read() as session:
        if earlier := retry.recall(session):
            return earlier
        gallery = get_gallery(session, submission.gallery)
    recording = submission.read()
    prepared = _prepare(ctx, submission, role, gallery, recording)

    with ctx.db.write() as session:
        gallery = get_gallery(session, gallery.name, lock=True)
        if earlier := retry.recall(session):
            return earlier
        if gallery.channels is None:
            gallery.channels = list(prepared.kept.signal.channels)
        elif tuple(gallery.channels) != prepared.kept.signal.channels:
            # Another first recording fixed the layout meanwhile.
            prepared = _prepare(ctx, submission, role, gallery, recording)
        person = _find_or_add(ctx, session, gallery, submission.form.person)
        recording_id = _store(ctx, session, gallery, person, prepared, recording)
        queued = queue_if_needed(ctx, session, gallery)
        answer = _answer(session, gallery, person, prepared, recording_id)
        retry.keep(session, person, answer, ENROLLMENT_SECONDS, names_others=bool(answer.warnings))
        audit.record(
            session,
            submission.caller,
            submission.action,
            gallery=gallery.name,
            person=person.name,
            model=gallery.active_model,
            target=recording_id,
        )
    if queued:
        ctx.run_queued.set()
    return answer


def _prepare(
    ctx: Context,
    submission: Submission[EnrollForm],
    role: Role,
    gallery: Gallery,
    recording: Recording,
) -> _Prepared:
    signal, quality = clean(recording, gallery.channels)
    kept = KeptSignal(new_id(), role, submission.form.session, signal)
    name = submission.form.person
    draft = None
    with ctx.db.read() as session:
        person = find_person(session, gallery.name, name)
        doubts = doubts_about(ctx, session, submission.caller, gallery, person, signal)
        if role is Role.ENROLLMENT and gallery.active_model is not None:
            earlier = []
            if person is not None:
                earlier = load_signals(session, ctx.vault.cipher(person), person, TEMPLATE_ROLES)
            model = ctx.models.active(session, gallery)
            draft = templates.draft(gallery.active_model, model, name, [*earlier, kept])
    return _Prepared(kept, quality, sketch(signal), doubts, draft)


def _find_or_add(ctx: Context, session: Session, gallery: Gallery, name: str) -> Person:
    person = find_person(session, gallery.name, name)
    if person is None:
        person = Person(id=new_id(), gallery=gallery.name, name=name)
        person.wrapped_key = ctx.vault.new_key(session, person.key_row)
        session.add(person)
        session.flush()
    return person


def _store(
    ctx: Context,
    session: Session,
    gallery: Gallery,
    person: Person,
    prepared: _Prepared,
    source: Recording,
) -> str:
    """The id of the new recording, or of its twin if the person already has this very signal."""
    cipher = ctx.vault.cipher(person)
    row = sealed_recording(cipher, person, prepared.kept, source)
    earlier = recordings_of(session, person, (Role.ENROLLMENT, Role.BACKGROUND))
    for twin in earlier:
        if (twin.role, twin.fingerprint) == (row.role, row.fingerprint):
            return twin.id
    seconds = sum(each.usable_seconds for each in [*earlier, row])
    if len(earlier) >= MAX_RECORDINGS or seconds > MAX_SECONDS:
        raise TooLarge(
            f"A person may have {MAX_RECORDINGS} recordings and {MAX_SECONDS:.0f} usable seconds. "
            "Delete some of their older recordings first."
        )
    session.add(row)
    session.flush()
    history.add(session, cipher, person, prepared.sketch, row.usable_seconds, recording_id=row.id)
    recount(session, person)
    if row.role == Role.ENROLLMENT:
        templates.renew(ctx.models, session, gallery, person, prepared.draft)
    return row.id


def _answer(
    session: Session, gallery: Gallery, person: Person, prepared: _Prepared, recording_id: str
) -> Enrollment:
    enrolling = prepared.kept.role == Role.ENROLLMENT
    doubts = prepared.doubts if recording_id == prepared.kept.id else [_REPEATED]
    quality = QualityView(**prepared.quality.to_json())
    # Also there, because a client may show only the quality's warnings.
    quality.warnings += doubts
    seconds = person.enrollment_seconds if enrolling else person.background_seconds
    return Enrollment(
        person=person.name,
        state=state_of(gallery, person),
        usable_seconds=round(seconds, 3),
        remaining_seconds=remaining_seconds(gallery, seconds) if enrolling else 0.0,
        recording=recording_id,
        quality=quality,
        warnings=doubts,
        people_needed=0 if gallery.active_model else people_needed(session, gallery),
    )
