"""The thresholds that a gallery has had. They outlast their models, and describe no one person."""

import time

from sqlalchemy import ForeignKey, select
from sqlalchemy.orm import Mapped, Session, mapped_column

from app.platform.db.base import Table
from app.records.models.tables import StoredModel


class PastActivation(Table):
    __tablename__ = "activations"

    gallery: Mapped[str] = mapped_column(
        ForeignKey("galleries.name", ondelete="CASCADE"), primary_key=True
    )
    time: Mapped[float] = mapped_column(primary_key=True)
    model_id: Mapped[str] = mapped_column(primary_key=True)
    threshold: Mapped[float]
    stated_frr: Mapped[float | None]
    """Only if it was measured across sessions; that of captures, if the model states one."""


def record(session: Session, model: StoredModel) -> None:
    """As the model becomes active."""
    figures = model.validation or {}
    frr = figures.get("capture_frr")
    if frr is None and figures.get("frr_basis") == "sessions":
        frr = figures["frr"]
    session.add(
        PastActivation(
            gallery=model.gallery,
            time=time.time(),
            model_id=model.id,
            threshold=model.threshold,
            stated_frr=frr,
        )
    )


def of_gallery(session: Session, gallery: str) -> list[PastActivation]:
    query = select(PastActivation).filter_by(gallery=gallery).order_by(PastActivation.time)
    return list(session.scalars(query))
