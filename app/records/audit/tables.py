from sqlalchemy import BigInteger, Integer
from sqlalchemy.orm import Mapped, mapped_column

from app.platform.db.base import Table


class AuditEntry(Table):
    """Triggers refuse changes, but for pruning. No foreign keys: it outlives what it names."""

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


class AuditPruning(Table):
    """Has a row only inside a pruning's transaction, and the triggers then let older entries go."""

    __tablename__ = "audit_pruning"

    cutoff: Mapped[float] = mapped_column(primary_key=True)
