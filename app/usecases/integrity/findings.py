"""Opens every encrypted value of one person, model or capture, and lists those that fail."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.platform.errors import Busy
from app.platform.vault.cipher import Cipher, DamagedRow
from app.platform.vault.vault import KeyOwner, Vault
from app.records.captures import store as captures
from app.records.captures import watches
from app.records.captures.tables import Capture
from app.records.models import figures, impostors
from app.records.models.store import open_cohort_entry, open_shared_arrays
from app.records.models.tables import CohortEntry, ImpostorRow, Status, StoredModel
from app.records.people.signals import recordings_of, signals_by_id
from app.records.people.tables import Person
from app.records.replays import history
from app.records.replays.tables import Sketch
from app.records.retries import idempotency
from app.records.retries.idempotency import KeptAnswer
from app.records.templates import store as templates
from app.records.templates.index import open_vector
from app.records.templates.tables import StoredTemplate


@dataclass(frozen=True)
class Finding:
    table: str
    id: str
    """The row's id or, for a row of a model and a person, the model's."""

    def __str__(self) -> str:
        return f"{self.table}/{self.id}"


def of_person(session: Session, vault: Vault, person: Person) -> list[Finding]:
    cipher = _cipher(vault, person)
    if cipher is None:
        return [Finding("people", person.id)]
    return [found for found, opening in _rows(session, vault, cipher, person) if _fails(opening)]


def of_model(session: Session, vault: Vault, model: StoredModel) -> list[Finding]:
    cipher = _cipher(vault, model)
    if cipher is None or _fails(partial(figures.restated, cipher, model)):
        return [Finding("models", model.id)]
    if model.status == Status.READY and _fails(partial(open_shared_arrays, session, cipher, model)):
        return [Finding("model_arrays", model.id)]
    return []


def of_capture(session: Session, vault: Vault, capture: Capture) -> list[Finding]:
    cipher = _cipher(vault, capture)
    state_row = capture.state_row
    if cipher is None or (capture.state and _fails(partial(cipher.open, capture.state, state_row))):
        return [Finding("captures", capture.id)]
    if _fails(partial(captures.load_pieces, session, cipher, capture)):
        return [Finding("capture_pieces", capture.id)]
    items = watches.load(session, [capture.id], tuple(watches.Kind))[capture.id]
    if any(_fails(partial(item.open, cipher)) for item in items):
        return [Finding("watch_data", capture.id)]
    return []


def _rows(
    session: Session, vault: Vault, cipher: Cipher, person: Person
) -> Iterator[tuple[Finding, Callable[[], object]]]:
    for recording in recordings_of(session, person):
        yield (
            Finding("recordings", recording.id),
            partial(signals_by_id, session, cipher, [recording.id]),
        )
        # One signal in memory at a time.
        session.expire(recording, ["signal"])
    for stored in session.scalars(select(StoredTemplate).filter_by(person_id=person.id)).all():
        model = session.get(StoredModel, stored.model_id)
        model_cipher = _cipher(vault, model) if model else None
        template = partial(_open_template, cipher, model_cipher, stored)
        yield Finding("templates", stored.model_id), template
    for entry in session.scalars(select(CohortEntry).filter_by(person_id=person.id)).all():
        yield Finding("cohort_entries", entry.model_id), partial(open_cohort_entry, cipher, entry)
    for scores in session.scalars(select(ImpostorRow).filter_by(person_id=person.id)).all():
        yield Finding("impostor_scores", scores.model_id), partial(impostors.opened, cipher, scores)
    for sketch in session.scalars(select(Sketch).filter_by(person_id=person.id)).all():
        opening = partial(cipher.open, sketch.sketch, history.row_of(sketch.id))
        yield Finding("sketches", sketch.id), opening
    for kept in session.scalars(select(KeptAnswer).filter_by(person_id=person.id)).all():
        opening = partial(cipher.open, kept.answer, idempotency.row_of(kept))
        yield Finding("kept_answers", kept.key_id), opening


def _open_template(cipher: Cipher, model_cipher: Cipher | None, stored: StoredTemplate) -> None:
    for adapted in (False, True):
        templates.opened(cipher, stored, adapted=adapted)
    if model_cipher is not None:
        open_vector(model_cipher, stored.person_id, stored.index_vector)


def _cipher(vault: Vault, owner: KeyOwner) -> Cipher | None:
    try:
        return vault.cipher(owner)
    except DamagedRow:
        return None


def _fails(opening: Callable[[], object]) -> bool:
    try:
        opening()
    except DamagedRow:
        return True
    except Busy:
        pass  # deleted meanwhile
    return False
