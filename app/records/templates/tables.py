from sqlalchemy import BigInteger, ForeignKey, Index
from sqlalchemy.orm import Mapped, mapped_column

from app.platform.db.base import Table


class StoredTemplate(Table):
    __tablename__ = "templates"
    __table_args__ = (Index(None, "model_id", "counter"),)

    person_id: Mapped[str] = mapped_column(
        ForeignKey("people.id", ondelete="CASCADE"), primary_key=True
    )
    model_id: Mapped[str] = mapped_column(
        ForeignKey("models.id", ondelete="CASCADE"), primary_key=True
    )
    counter: Mapped[int] = mapped_column(BigInteger)
    index_vector: Mapped[bytes]
    enrolled: Mapped[bytes]
    adapted: Mapped[bytes | None]
