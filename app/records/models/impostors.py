"""The enrolled people's scores against each other's templates, and whom others match easily."""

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
from core.common.arrays import FloatArray
from core.recognition.calibration.gallery import Pair
from core.recognition.training import TrainedModel

KEPT_PEOPLE = 60
"""Only the newest people's scores are kept, so that a check costs the same in any gallery."""

Scores = Mapping[str, FloatArray]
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


def put_trained(
    session: Session, vault: Vault, model_id: str, model: TrainedModel, people: Collection[Person]
) -> None:
    """What training found, as far as it is about these people."""
    ids = {person.name: person.id for person in people}
    for person in people:
        scores = {
            ids[claimed]: each
            for (owner, claimed), each in model.impostors.items()
            if owner == person.name and claimed in ids
        }
        if scores:
            put(session, vault, model_id, person, scores)
    easy = [ids[name] for name in model.easily_matched if name in ids]
    mark_easily_matched(session, model_id, (), easy)


def load(session: Session, vault: Vault, model_id: str) -> dict[Pair, FloatArray]:
    """By the ids of both people, leaving out those who were erased."""
    pairs = {
        (person.id, claimed): scores
        for person, row in _rows(session, model_id)
        for claimed, scores in opened(vault.cipher(person), row).items()
    }
    existing = _existing(session, {claimed for _, claimed in pairs})
    return {pair: scores for pair, scores in pairs.items() if pair[1] in existing}


def forget(session: Session, vault: Vault, model_id: str, person_id: str) -> None:
    """Drop the scores of this person's signal, and those of their template."""
    for person, row in _rows(session, model_id):
        if person.id == person_id:
            session.delete(row)
        elif (scores := opened(vault.cipher(person), row)).pop(person_id, None) is not None:
            _seal(vault.cipher(person), row, scores)
    session.execute(delete(EasilyMatched).filter_by(model_id=model_id, person_id=person_id))


def opened(cipher: Cipher, row: ImpostorRow) -> dict[str, FloatArray]:
    plain = orjson.loads(cipher.open(row.scores, ("impostor_scores", row.model_id)))
    return {claimed: np.array(scores) for claimed, scores in plain.items()}


def mark_easily_matched(
    session: Session, model_id: str, checked: Collection[str], easy: Collection[str]
) -> None:
    """People outside `checked` keep the mark that an earlier check gave them."""
    marks = delete(EasilyMatched).filter_by(model_id=model_id)
    session.execute(marks.where(EasilyMatched.person_id.in_(checked)))
    session.add_all(
        EasilyMatched(model_id=model_id, person_id=each) for each in _existing(session, easy)
    )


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


def _rows(session: Session, model_id: str) -> list[tuple[Person, ImpostorRow]]:
    query = select(Person, ImpostorRow).join(ImpostorRow).where(ImpostorRow.model_id == model_id)
    return [(person, row) for person, row in session.execute(query)]


def _seal(cipher: Cipher, row: ImpostorRow, scores: Scores) -> None:
    plain = orjson.dumps({claimed: each.tolist() for claimed, each in scores.items()})
    row.scores = cipher.seal(plain, ("impostor_scores", row.model_id))


def _existing(session: Session, ids: Collection[str]) -> set[str]:
    return set(session.scalars(select(Person.id).where(Person.id.in_(ids))))
