from sqlalchemy import BigInteger, Integer
from sqlalchemy.orm import Mapped, mapped_column

from app.platform.db.base import Table


class AuditEntry(Table):
    """Triggers refuse UPDATE and DELETE. No foreign keys: an entry outlives what it names."""

    __tablename__ = "audit"

    id: Mapped[int] = mapped_column(BigInteger().with_variant(Integer, "sqlite"), primary_key=True)
    time: Mapped[float]
    request_id: Mapped[str | None]
    key_id: Mapped[str | None]
    key_name: Mapped[str | None]
    action: Mapped[str]
    gallery: Mapped[str | None]
    person: Mapped[str | None] = mapped_column(index=True)
    outcome: Mapped[str]
    model: Mapped[str | None]
    target: Mapped[str | None]
