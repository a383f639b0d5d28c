"""EnrollmentWarnings about whose recording a new one is. They warn, and never refuse."""

from dataclasses import dataclass, field

from sqlalchemy.orm import Session

from app.records.galleries.tables import Gallery
from app.records.keys.caller import Caller, Scope
from app.records.people.tables import Person
from app.records.replays import history
from app.records.templates import store as templates
from app.usecases.amplitude_check import amplitude_warning
from app.usecases.context import Context
from app.usecases.matching.ranking import rank
from core.recognition.impostors import SCREENED_SECONDS
from core.signal.clean_signal import CleanSignal
from core.signal.replay import overlaps
from core.signal.sampling import share_seconds


@dataclass
class EnrollmentWarnings:
    messages: list[str] = field(default_factory=list)
    matches_person: bool | None = None
    """None if there is no template to compare with."""


def warnings_about(
    ctx: Context,
    session: Session,
    caller: Caller,
    gallery: Gallery,
    person: Person | None,
    signal: CleanSignal,
) -> EnrollmentWarnings:
    [sample] = share_seconds([signal], SCREENED_SECONDS)
    warnings = EnrollmentWarnings()
    if person is not None:
        past = history.load(session, ctx.vault.cipher(person), person)
        if overlaps(sample, past.of_recordings):
            warnings.messages.append(
                "This recording repeats signal that is already stored for this person, which "
                "makes validation look better than it is. Delete one of the two."
            )
    if gallery.active_model is None:
        return warnings

    if odd_scale := amplitude_warning(ctx, session, gallery, sample):
        warnings.messages.append(odd_scale)
    model = ctx.models.active(session, gallery)
    frames = model.frames(sample)
    if person is not None and (own := templates.find(session, ctx.vault, gallery, person)):
        [score] = model.against({person.name: own})(frames)
        warnings.matches_person = bool(score >= model.calibration.threshold)
        if not warnings.matches_person:
            warnings.messages.append(
                "This recording does not match this person's earlier ones. That is common on "
                "another day; if it is someone else's, delete it."
            )
    ranking = rank(ctx, session, gallery, model, frames, top=2)
    for other, score in ranking.candidates:
        if score >= ranking.threshold and (person is None or other.id != person.id):
            # Naming them would let a key that may only enroll identify people.
            who = f", '{other.name}'" if caller.may(Scope.ADMIN) else ""
            warnings.messages.append(
                f"This recording matches another person{who}. Check that no one is enrolled twice."
            )
            break
    return warnings
