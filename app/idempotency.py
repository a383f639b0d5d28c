"""Gives a retried request the answer that its first attempt got."""

import time
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from pydantic import BaseModel
from sqlalchemy import ForeignKey, delete
from sqlalchemy.exc import IntegrityError
from sqlalchemy.orm import Mapped, Session, mapped_column

from app.db.base import Table
from core.errors import InvalidRequest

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
    request_digest: Mapped[str]
    answer: Mapped[dict[str, Any]]
    expires_at: Mapped[float] = mapped_column(index=True)


@dataclass(frozen=True)
class Retry(Generic[Answer]):
    """One request's Idempotency-Key. With no token it recalls and keeps nothing."""

    key_id: str
    token: str | None
    request_digest: str
    answer_type: type[Answer]

    def recall(self, session: Session) -> Answer | None:
        if self.token is None:
            return None
        kept = session.get(KeptAnswer, (self.key_id, self.token))
        if kept is None or kept.expires_at < time.time():
            return None
        if kept.request_digest != self.request_digest:
            raise InvalidRequest(_REUSED)
        return self.answer_type.model_validate(kept.answer)

    def keep(self, session: Session, person_id: str, answer: Answer, seconds: float) -> None:
        if self.token is None:
            return
        session.merge(
            KeptAnswer(
                key_id=self.key_id,
                token=self.token,
                person_id=person_id,
                request_digest=self.request_digest,
                answer=answer.model_dump(mode="json"),
                expires_at=time.time() + seconds,
            )
        )
        try:
            session.flush()
        except IntegrityError:
            raise InvalidRequest(_REUSED) from None


def forget_expired(session: Session) -> None:
    session.execute(delete(KeptAnswer).where(KeptAnswer.expires_at < time.time()))
