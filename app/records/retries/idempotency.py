"""Gives a retried request the answer that its first attempt got."""

import time
from dataclasses import dataclass
from typing import Generic, TypeVar

from pydantic import BaseModel
from sqlalchemy import ForeignKey, delete, select
from sqlalchemy.exc import IntegrityError
from sqlalchemy.orm import Mapped, Session, mapped_column

from app.platform.db.base import Table
from app.platform.vault.cipher import Row
from app.platform.vault.vault import Vault
from app.records.people.tables import Person
from core.common.errors import InvalidRequest

Answer = TypeVar("Answer", bound=BaseModel)

ENROLLMENT_SECONDS = 24 * 3600
# Short, because a kept "accepted" can be fetched again by whoever repeats the whole request.
DECISION_SECONDS = 300

_REUSED = "This Idempotency-Key was used for a different request. Send a new one."


class KeptAnswer(Table):
    __tablename__ = "kept_answers"

    key_id: Mapped[str] = mapped_column(primary_key=True)
    token: Mapped[str] = mapped_column(primary_key=True)
    person_id: Mapped[str] = mapped_column(ForeignKey("people.id", ondelete="CASCADE"), index=True)
    fingerprint: Mapped[str]
    names_others: Mapped[bool]
    expires_at: Mapped[float] = mapped_column(index=True)
    answer: Mapped[bytes]


@dataclass(frozen=True)
class Retry(Generic[Answer]):
    """One request's Idempotency-Key. With no token it recalls and keeps nothing."""

    vault: Vault
    key_id: str
    token: str | None
    request_digest: bytes
    answer_type: type[Answer]

    def recall(self, session: Session) -> Answer | None:
        if self.token is None:
            return None
        query = select(KeptAnswer, Person).filter_by(key_id=self.key_id, token=self.token)
        found = session.execute(query.join(Person).where(KeptAnswer.expires_at > time.time()))
        for kept, person in found:
            cipher = self.vault.cipher(person)
            if kept.fingerprint != cipher.fingerprint(self.request_digest):
                raise InvalidRequest(_REUSED)
            return self.answer_type.model_validate_json(cipher.open(kept.answer, row_of(kept)))
        return None

    def keep(
        self,
        session: Session,
        person: Person,
        answer: Answer,
        seconds: float,
        *,
        names_others: bool = False,
    ) -> None:
        if self.token is None:
            return
        cipher = self.vault.cipher(person)
        kept = KeptAnswer(
            key_id=self.key_id,
            token=self.token,
            person_id=person.id,
            fingerprint=cipher.fingerprint(self.request_digest),
            names_others=names_others,
            expires_at=time.time() + seconds,
        )
        kept.answer = cipher.seal(answer.model_dump_json().encode(), row_of(kept))
        session.merge(kept)
        try:
            session.flush()
        except IntegrityError:
            raise InvalidRequest(_REUSED) from None


def forget_expired(session: Session) -> None:
    session.execute(delete(KeptAnswer).where(KeptAnswer.expires_at < time.time()))


def forget_mentions(session: Session, person: Person) -> None:
    """Drop every kept answer that may speak of this person."""
    neighbours = select(Person.id).where(Person.gallery == person.gallery)
    of_others = KeptAnswer.names_others & KeptAnswer.person_id.in_(neighbours)
    session.execute(delete(KeptAnswer).where((KeptAnswer.person_id == person.id) | of_others))


def row_of(kept: KeptAnswer) -> Row:
    return ("kept_answers", kept.key_id, kept.token)
