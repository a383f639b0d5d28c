import time
from typing import Any

from sqlalchemy import BigInteger
from sqlalchemy.orm import Mapped, mapped_column

from app.platform.db.base import Table, new_id


class Gallery(Table):
    __tablename__ = "galleries"

    name: Mapped[str] = mapped_column(primary_key=True)
    channels: Mapped[list[str] | None]
    wiring: Mapped[list[str] | None]
    muse_scale: Mapped[str] = mapped_column(default="standard")
    legacy_daisy_pairing: Mapped[bool] = mapped_column(default=False)
    method: Mapped[str]
    features: Mapped[str]
    params: Mapped[dict[str, Any]]
    target_far: Mapped[float | None]
    max_far: Mapped[float | None]
    enroll_seconds: Mapped[float]
    probe_seconds: Mapped[float]
    hide_scores: Mapped[bool]
    lockout: Mapped[bool]
    adapt_templates: Mapped[bool]
    auto_retrain: Mapped[bool]
    return_origins: Mapped[list[str]] = mapped_column(default=list)
    # Captures whose person the application confirmed: real trials of the right person.
    confirmed_attempts: Mapped[int] = mapped_column(default=0)
    confirmed_rejected: Mapped[int] = mapped_column(default=0)
    active_model: Mapped[str | None]
    # Servers keep models and indexes in memory, and follow these two: the counter rises with each
    # template written, and the stamp changes with each erasure.
    template_counter: Mapped[int] = mapped_column(BigInteger, default=0)
    erasure_stamp: Mapped[str] = mapped_column(default=new_id)
    created_at: Mapped[float] = mapped_column(default=time.time)
