"""Adding one recording to a person: the slow work first, then storing it under a lock."""

from dataclasses import dataclass

from sqlalchemy.orm import Session

from app.platform.db.base import new_id
from app.platform.db.json_column import is_damaged
from app.platform.errors import Conflict, Forbidden, Undecryptable
from app.records.audit import trail as audit
from app.records.galleries.queries import get_gallery
from app.records.galleries.tables import Gallery
from app.records.keys.caller import Caller
from app.records.models.queue import count_new_day, queue_if_needed
from app.records.people.captured import drop_oldest_captured
from app.records.people.queries import find_person, remaining_seconds
from app.records.people.signals import (
    TEMPLATE_ROLES,
    KeptSignal,
    Source,
    load_signals,
    recordings_of,
    recount,
    sealed_recording,
)
from app.records.people.tables import Person, Role, StoredRecording
from app.records.replays import history
from app.records.templates import store as templates
from app.usecases import lookalikes
from app.usecases.context import Context
from app.usecases.enrollment.warnings import EnrollmentWarnings, warnings_about
from core.common.errors import TooLarge
from core.signal.clean_signal import CleanSignal
from core.signal.replay import sketch

# Per person. They bound the cost of building a template and of the replay check.
MAX_RECORDINGS = 200
MAX_SECONDS = 4 * 3600.0

_REPEATED = "This very recording is already stored for this person, so nothing was added."


class LayoutFixed(Conflict):
    """The signal was cleaned for a gallery that had no channels then."""


@dataclass(frozen=True)
class Addition:
    caller: Caller
    action: str
    gallery: str
    person: str
    session: str | None
    role: Role
    signal: CleanSignal
    source: Source
    replaces_oldest: bool = False
    """Whether the oldest captures give way to it, if the person's enrollment is full."""


@dataclass(frozen=True)
class Prepared:
    kept: KeptSignal
    sketch: bytes
    warnings: EnrollmentWarnings
    draft: templates.Draft | None


@dataclass(frozen=True)
class Added:
    person: Person
    recording_id: str
    """The new recording's, or the earlier one's if the person already had this very signal."""
    warnings: list[str]


def require_known_channels(gallery: Gallery) -> None:
    if is_damaged(gallery.channels):
        raise Undecryptable("The gallery's row is damaged. Run `eegauth check --repair`.", 60)


def require_may_add(caller: Caller, gallery: Gallery, person: Person | None) -> None:
    """Whoever can add to a finished enrollment can add their own EEG, and take the account."""
    require_known_channels(gallery)
    if not caller.new_people_only or person is None:
        return
    if person.damaged or not remaining_seconds(gallery, person.enrollment_seconds):
        raise Forbidden(
            f"'{person.name}' has finished enrolling, and this key may only enroll new people."
        )


def prepare(ctx: Context, addition: Addition) -> Prepared:
    kept = KeptSignal(new_id(), addition.role, addition.session, addition.signal)
    with ctx.db.read() as session:
        gallery = get_gallery(session, addition.gallery)
        _require_layout(gallery, kept.signal)
        person = find_person(session, gallery.name, addition.person)
        require_may_add(addition.caller, gallery, person)
        warnings = warnings_about(ctx, session, addition.caller, gallery, person, kept.signal)
        draft = None
        if addition.role is Role.ENROLLMENT and gallery.active_model is not None:
            signals = [kept]
            if person is not None:
                signals[:0] = load_signals(
                    session, ctx.vault.cipher(person), person, TEMPLATE_ROLES
                )
            model = ctx.models.active(session, gallery)
            draft = templates.draft(session, gallery.active_model, model, addition.person, signals)
    return Prepared(kept, sketch(kept.signal), warnings, draft)


def store(ctx: Context, session: Session, addition: Addition, prepared: Prepared) -> Added:
    """Locks the gallery. Call `follow_up` after the commit."""
    gallery = get_gallery(session, addition.gallery, lock=True)
    _require_layout(gallery, addition.signal)
    gallery.channels = list(addition.signal.channels)
    person = find_person(session, gallery.name, addition.person)
    require_may_add(addition.caller, gallery, person)
    person = person or _new_person(ctx, session, gallery, addition.person)
    recording_id = _keep(ctx, session, gallery, person, prepared, addition)
    queue_if_needed(session, ctx.vault, gallery)
    audit.record(
        session,
        addition.caller,
        addition.action,
        gallery=gallery.name,
        person=person.name,
        outcome="mismatch" if prepared.warnings.matches_person is False else "ok",
        model=gallery.active_model,
        target=recording_id,
    )
    is_new = recording_id == prepared.kept.id
    return Added(person, recording_id, prepared.warnings.messages if is_new else [_REPEATED])


def follow_up(ctx: Context, addition: Addition) -> None:
    ctx.run_queued.set()
    if addition.role is Role.ENROLLMENT:
        lookalikes.after_joining(ctx, addition.gallery, addition.person)


def _require_layout(gallery: Gallery, signal: CleanSignal) -> None:
    if gallery.channels is not None and tuple(gallery.channels) != signal.channels:
        raise LayoutFixed("Another recording has just fixed the gallery's channels. Try again.")


def _is_full(earlier: list[StoredRecording], new: StoredRecording) -> bool:
    seconds = sum(each.usable_seconds for each in [*earlier, new])
    return len(earlier) >= MAX_RECORDINGS or seconds > MAX_SECONDS


def _new_person(ctx: Context, session: Session, gallery: Gallery, name: str) -> Person:
    person = Person(id=new_id(), gallery=gallery.name, name=name)
    person.wrapped_key = ctx.vault.new_key(session, person.key_row)
    session.add(person)
    session.flush()
    return person


def _keep(
    ctx: Context,
    session: Session,
    gallery: Gallery,
    person: Person,
    prepared: Prepared,
    addition: Addition,
) -> str:
    cipher = ctx.vault.cipher(person)
    row = sealed_recording(cipher, person, prepared.kept, addition.source)
    row.matches_person = prepared.warnings.matches_person
    earlier = recordings_of(session, person, (Role.ENROLLMENT, Role.BACKGROUND))
    for old in earlier:
        if (old.role, old.fingerprint) == (
            row.role,
            row.fingerprint,
        ) and not old.damaged:
            return old.id
    labels = {each.session for each in earlier if each.role == Role.ENROLLMENT}
    if addition.replaces_oldest and _is_full(earlier, row):
        earlier = drop_oldest_captured(session, earlier)
    if _is_full(earlier, row):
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
        if labels and row.session not in {None, *labels}:
            count_new_day(session, ctx.vault, gallery)
    return row.id
