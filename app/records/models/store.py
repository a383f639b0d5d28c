"""Trained models, into and out of the database."""

from collections.abc import Mapping

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from app.platform.errors import Busy
from app.platform.vault.cipher import Cipher
from app.platform.vault.vault import Vault
from app.records.models.figures import restated
from app.records.models.tables import CohortEntry, ModelArrays, StoredModel
from app.records.people.tables import Person
from core.common.arrays import Arrays, pack, unpack
from core.recognition.model import Model

_GONE = "The model was deleted while this request used it. Try again."


def get_kept_model(session: Session, model_id: str | None) -> StoredModel:
    """A model that the caller has just seen to exist."""
    row = session.get(StoredModel, model_id)
    if row is None:
        raise Busy(_GONE)
    return row


def sealed_arrays(vault: Vault, row: StoredModel, model: Model) -> ModelArrays:
    sealed = vault.cipher(row).seal(pack(model.shared_arrays()), ("model_arrays", row.id))
    return ModelArrays(model_id=row.id, arrays=sealed)


def sealed_cohort(
    vault: Vault, model_id: str, cohort: Mapping[str, Arrays], people: list[Person]
) -> list[CohortEntry]:
    return [
        CohortEntry(
            model_id=model_id,
            person_id=person.id,
            arrays=vault.cipher(person).seal(pack(cohort[person.name]), ("cohort", model_id)),
        )
        for person in people
        if person.name in cohort
    ]


def open_cohort_entry(cipher: Cipher, entry: CohortEntry) -> Arrays:
    return unpack(cipher.open(entry.arrays, ("cohort", entry.model_id)))


def load_model(session: Session, vault: Vault, model_id: str | None) -> Model:
    row = get_kept_model(session, model_id)
    entries = select(Person, CohortEntry).join(CohortEntry).where(CohortEntry.model_id == row.id)
    # In one order, so that every replica and database rounds a score alike.
    cohort = {
        person.name: open_cohort_entry(vault.cipher(person), entry)
        for person, entry in session.execute(entries.order_by(Person.id))
    }
    model = Model.restore(open_shared_arrays(session, vault.cipher(row), row), cohort)
    model.calibration = restated(vault.cipher(row), row) or model.calibration
    return model


def open_shared_arrays(session: Session, cipher: Cipher, row: StoredModel) -> Arrays:
    sealed = session.scalar(select(ModelArrays.arrays).where(ModelArrays.model_id == row.id))
    if sealed is None:
        raise Busy(_GONE)
    return unpack(cipher.open(sealed, ("model_arrays", row.id)))


def cohort_left(session: Session, row: StoredModel) -> int:
    return session.scalar(select(func.count()).where(CohortEntry.model_id == row.id)) or 0
