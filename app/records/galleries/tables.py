import time
from typing import Any

from sqlalchemy import BigInteger
from sqlalchemy.orm import Mapped, mapped_column

from app.platform.db.base import Table, new_id


class Gallery(Table):
    __tablename__ = "galleries"

    name: Mapped[str] = mapped_column(primary_key=True)
    channels: Mapped[list[str] | None]
    method: Mapped[str]
    features: Mapped[str]
    params: Mapped[dict[str, Any]]
    target_far: Mapped[float | None]
    enroll_seconds: Mapped[float]
    probe_seconds: Mapped[float]
    hide_scores: Mapped[bool]
    lockout: Mapped[bool]
    adapt_templates: Mapped[bool]
    active_model: Mapped[str | None]
    # Servers keep models and indexes in memory, and follow these two: the counter rises with
    # each template written, and the stamp changes whenever something is erased.
    template_counter: Mapped[int] = mapped_column(BigInteger, default=0)
    erasure_stamp: Mapped[str] = mapped_column(default=new_id)
    created_at: Mapped[float] = mapped_column(default=time.time)
