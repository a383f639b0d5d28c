"""The enrolled people's scores against each other's templates, and accounts' own thresholds."""

import time
from collections.abc import Collection, Mapping

import numpy as np
import orjson
from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from app.platform.vault.cipher import Cipher
from app.platform.vault.vault import Vault
from app.records.models.tables import EasilyMatched, ImpostorRow
from app.records.people.tables import Person
from core.recognition.calibration.own_thresholds import Likeness
from core.recognition.impostors import KEPT_PEOPLE

Scores = Mapping[str, float]
"""By the id of the person whose template gave them."""


def put(session: Session, vault: Vault, model_id: str, person: Person, scores: Scores) -> None:
    """With the gallery locked."""
    row = ImpostorRow(model_id=model_id, person_id=person.id, created_at=time.time())
    _seal(vault.cipher(person), row, scores)
    session.merge(row)
    of_model = ImpostorRow.model_id == model_id
    newest_first = select(ImpostorRow.person_id).where(of_model)
    past = session.scalars(newest_first.order_by(ImpostorRow.created_at.desc()).offset(KEPT_PEOPLE))
    session.execute(delete(ImpostorRow).where(of_model, ImpostorRow.person_id.in_(past.all())))


def load(session: Session, vault: Vault, model_id: str, without: str | None = None) -> Likeness:
    """With the gallery locked. Deletes the scores of erased people's templates, and `without`'s."""
    query = select(Person, ImpostorRow).join(ImpostorRow).where(ImpostorRow.model_id == model_id)
    rows = [(vault.cipher(person), row) for person, row in session.execute(query).all()]
    likeness = {row.person_id: opened(cipher, row) for cipher, row in rows}
    claimed = {person_id for scores in likeness.values() for person_id in scores} - {without}
    existing = set(session.scalars(select(Person.id).where(Person.id.in_(claimed))))
    for cipher, row in rows:
        if not existing.issuperset(scores := likeness[row.person_id]):
            likeness[row.person_id] = {each: scores[each] for each in scores if each in existing}
            _seal(cipher, row, likeness[row.person_id])
    return likeness


def forget(session: Session, vault: Vault, model_id: str, person_id: str) -> None:
    """Drop the scores of this person's signal, and those of their template."""
    session.execute(delete(ImpostorRow).filter_by(model_id=model_id, person_id=person_id))
    load(session, vault, model_id, without=person_id)


def opened(cipher: Cipher, row: ImpostorRow) -> dict[str, float]:
    plain = orjson.loads(cipher.open(row.scores, ("impostor_scores", row.model_id)))
    # Release 0.2 kept a list of scores for each template.
    return {k: float(np.mean(v)) if isinstance(v, list) else v for k, v in plain.items()}


def set_own_threshold(
    session: Session, model_id: str, person_id: str, threshold: float | None
) -> None:
    if threshold is None:
        session.execute(delete(EasilyMatched).filter_by(model_id=model_id, person_id=person_id))
    else:
        session.merge(EasilyMatched(model_id=model_id, person_id=person_id, threshold=threshold))


def own_thresholds(
    session: Session, model_id: str | None, person_ids: Collection[str]
) -> dict[str, float]:
    """For those of these people whose threshold is above the model's."""
    query = select(EasilyMatched.person_id, EasilyMatched.threshold).where(
        EasilyMatched.model_id == model_id, EasilyMatched.person_id.in_(person_ids)
    )
    return {person_id: own for person_id, own in session.execute(query) if own is not None}


def easily_matched(session: Session, model_id: str) -> list[str]:
    names = select(Person.name).join(EasilyMatched).where(EasilyMatched.model_id == model_id)
    return list(session.scalars(names.order_by(Person.name)))


def _seal(cipher: Cipher, row: ImpostorRow, scores: Scores) -> None:
    row.scores = cipher.seal(orjson.dumps(scores), ("impostor_scores", row.model_id))
