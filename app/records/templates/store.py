"""Templates, into and out of the database.

Every enrolled person has a template for their gallery's active model, and a stored template is
never stale: a change to someone's recordings deletes theirs under every model.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from app.platform.vault.cipher import Cipher, Row
from app.platform.vault.vault import Vault
from app.records.galleries.tables import Gallery
from app.records.models import left_out
from app.records.models.cache import ModelCache
from app.records.models.tables import StoredModel
from app.records.people.queries import remaining_seconds
from app.records.people.signals import TEMPLATE_ROLES, KeptSignal, load_signals, recordings_of
from app.records.people.tables import Person, Role
from app.records.templates.index import sealed_vector
from app.records.templates.tables import StoredTemplate
from core.common.arrays import FloatArray, pack, unpack
from core.methods.base import Template
from core.recognition.adaptation import adapted_template
from core.recognition.model import Model


@dataclass(frozen=True)
class Draft:
    """A template computed outside any lock, with what it was computed from."""

    model_id: str
    recording_ids: frozenset[str]
    enrolled: Template
    adapted: Template | None
    index_vector: FloatArray


def draft(
    session: Session, model_id: str, model: Model, name: str, kept: Sequence[KeptSignal]
) -> Draft:
    ids = frozenset(each.id for each in kept)
    misfiled = left_out.kinds_of(session, model_id, ids)
    filed = [each for each in kept if each.role == Role.ENROLLMENT]
    # With nothing else to go by, only an admin can tell whose the recordings are.
    enrollment = [each.signal for each in [e for e in filed if e.id not in misfiled] or filed]
    probes = [each.signal for each in kept if each.role == Role.ADAPTATION]
    enrolled = model.enroll(name, enrollment)
    adapted = adapted_template(model, name, enrollment, probes) if probes else None
    return Draft(model_id, ids, enrolled, adapted, model.index_vector(enrolled))


def draft_from_stored(
    session: Session, vault: Vault, model_id: str, model: Model, person: Person
) -> Draft | None:
    """None if the person's enrollment was erased meanwhile."""
    kept = load_signals(session, vault.cipher(person), person, TEMPLATE_ROLES)
    if not any(each.role == Role.ENROLLMENT for each in kept):
        return None
    return draft(session, model_id, model, person.name, kept)


def made_of(session: Session, person: Person) -> set[str]:
    """The recordings that the person's template must be made of now."""
    return {row.id for row in recordings_of(session, person, TEMPLATE_ROLES) if not row.damaged}


def store(session: Session, vault: Vault, gallery: Gallery, person: Person, drafted: Draft) -> None:
    """The gallery must be locked."""
    cipher = vault.cipher(person)
    model_cipher = vault.cipher(session.get_one(StoredModel, drafted.model_id))
    gallery.template_counter += 1
    row = StoredTemplate(
        person_id=person.id,
        model_id=drafted.model_id,
        counter=gallery.template_counter,
        index_vector=sealed_vector(model_cipher, person.id, drafted.index_vector),
    )
    row.enrolled = cipher.seal(pack(drafted.enrolled), _row(row, "enrolled"))
    if drafted.adapted is not None:
        row.adapted = cipher.seal(pack(drafted.adapted), _row(row, "adapted"))
    session.merge(row)


def renew(
    models: ModelCache,
    session: Session,
    gallery: Gallery,
    person: Person,
    drafted: Draft | None = None,
) -> None:
    """After a change to the person's recordings, with the gallery locked."""
    session.execute(delete(StoredTemplate).where(StoredTemplate.person_id == person.id))
    model_id = gallery.active_model
    if model_id is None or person.key_lost or remaining_seconds(gallery, person.enrollment_seconds):
        return
    wanted = (model_id, made_of(session, person))
    if drafted is None or (drafted.model_id, drafted.recording_ids) != wanted:
        model = models.active(session, gallery)
        drafted = draft_from_stored(session, models.vault, model_id, model, person)
    if drafted:
        store(session, models.vault, gallery, person, drafted)


def find(session: Session, vault: Vault, gallery: Gallery, person: Person) -> Template | None:
    stored = session.get(StoredTemplate, (person.id, gallery.active_model))
    if stored is None:
        return None
    return opened(vault.cipher(person), stored, adapted=gallery.adapt_templates)


def newest(session: Session, model_id: str, count: int) -> Sequence[str]:
    """The ids of the people whose templates were written last."""
    ids = select(StoredTemplate.person_id).filter_by(model_id=model_id)
    return session.scalars(ids.order_by(StoredTemplate.counter.desc()).limit(count)).all()


def of_people(
    session: Session, vault: Vault, model_id: str, ids: Collection[str]
) -> list[tuple[Person, Template]]:
    """Their enrollments' templates."""
    query = select(Person, StoredTemplate).join(StoredTemplate)
    rows = session.execute(query.where(StoredTemplate.model_id == model_id, Person.id.in_(ids)))
    return [
        (person, opened(vault.cipher(person), stored, adapted=False))
        for person, stored in rows.all()
    ]


def opened(cipher: Cipher, stored: StoredTemplate, *, adapted: bool) -> Template:
    """The enrollment's template or, if asked for and there is one, the adapted one."""
    if adapted and stored.adapted is not None:
        return unpack(cipher.open(stored.adapted, _row(stored, "adapted")))
    return unpack(cipher.open(stored.enrolled, _row(stored, "enrolled")))


def _row(stored: StoredTemplate, column: str) -> Row:
    return ("templates", stored.person_id, stored.model_id, column)
