"""Who someone says they are, with all that it takes to check."""

from dataclasses import dataclass

from sqlalchemy import and_, bindparam, select
from sqlalchemy.orm import Session

from app.platform.db.prepared import Prepared
from app.platform.errors import NotEnrolled, Undecryptable
from app.platform.vault.cipher import Cipher
from app.records.galleries.queries import get_gallery
from app.records.galleries.tables import Gallery
from app.records.models.queue import no_model
from app.records.models.tables import EasilyMatched
from app.records.people import lockout
from app.records.people.queries import remaining_seconds, unknown_person
from app.records.people.tables import Person
from app.records.templates import store as templates
from app.records.templates.tables import StoredTemplate
from app.usecases.context import Context
from app.usecases.matching.decisions import lock_person
from core.common.arrays import FloatArray
from core.common.errors import EegAuthError
from core.recognition.live.rule import Rule
from core.recognition.model import Model

# One statement, so that the template belongs to the model even while a retrain switches over.
_CLAIM = Prepared(
    select(Gallery, Person, StoredTemplate, EasilyMatched.threshold)
    .join_from(Gallery, Person)
    .outerjoin(
        StoredTemplate,
        and_(
            StoredTemplate.person_id == Person.id, StoredTemplate.model_id == Gallery.active_model
        ),
    )
    .outerjoin(
        EasilyMatched,
        and_(EasilyMatched.person_id == Person.id, EasilyMatched.model_id == Gallery.active_model),
    )
    .where(Gallery.name == bindparam("gallery"), Person.name == bindparam("name"))
)


@dataclass(frozen=True)
class Claim:
    gallery: Gallery
    person: Person
    stored: StoredTemplate
    model: Model
    cipher: Cipher
    threshold: float
    """The model's, or the account's own if that is higher."""

    @property
    def live_rule(self) -> Rule:
        return self.model.calibration.live_rule_at(self.threshold)

    def score(self, frames: FloatArray, *, adapted: bool = True) -> float:
        adapted &= self.gallery.adapt_templates
        template = templates.opened(self.cipher, self.stored, adapted=adapted)
        return float(self.model.against({self.person.name: template})(frames)[0])

    def lock(self, session: Session) -> Person:
        """The person's row as it is now, held until the commit, which stores its changes."""
        locked = lock_person(session, self.person)
        if locked is None:
            raise unknown_person(self.gallery.name, self.person.name)
        return locked


def find_claim(
    ctx: Context, session: Session, gallery_name: str, name: str, *, even_if_locked: bool = False
) -> Claim:
    """Refuses a person who cannot be verified now."""
    found = _CLAIM.first(session, gallery=gallery_name, name=name)
    if not found:
        get_gallery(session, gallery_name)
        raise unknown_person(gallery_name, name)
    gallery, person, stored, own_threshold = found
    if stored is None:
        raise _why_no_template(session, gallery, person)
    if not even_if_locked:
        lockout.require_unlocked(gallery, person)
    model = ctx.models.active(session, gallery)
    threshold = model.calibration.threshold_with(own_threshold)
    return Claim(gallery, person, stored, model, ctx.vault.cipher(person), threshold)


def _why_no_template(session: Session, gallery: Gallery, person: Person) -> EegAuthError:
    if person.key_lost:
        return Undecryptable(f"'{person.name}' cannot be verified. {person.damaged}", 3600)
    if not person.enrollment_seconds and not person.damaged:
        return unknown_person(gallery.name, person.name)
    if remaining := remaining_seconds(gallery, person.enrollment_seconds):
        return NotEnrolled(
            f"'{person.name}' needs {remaining:.1f} more usable seconds. Enroll another recording.",
            remaining_seconds=remaining,
        )
    return no_model(session, gallery)
