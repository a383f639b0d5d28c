import time

from sqlalchemy import ForeignKey, false
from sqlalchemy.orm import Mapped, mapped_column

from app.platform.db.base import Table, new_id
from app.platform.db.json_column import CheckedJson
from app.records.keys.caller import Scope


class ApiKey(Table):
    __tablename__ = "api_keys"

    id: Mapped[str] = mapped_column(primary_key=True, default=new_id)
    name: Mapped[str]
    digest: Mapped[str] = mapped_column(unique=True)
    scopes: Mapped[list[str]] = mapped_column(CheckedJson(list[Scope]))
    gallery: Mapped[str | None] = mapped_column(ForeignKey("galleries.name", ondelete="CASCADE"))
    rate_limit: Mapped[int | None]
    # The ids of the rate-limited keys that it descends from. Its requests count for them too.
    limited_by: Mapped[list[str] | None]
    new_people_only: Mapped[bool] = mapped_column(default=False, server_default=false())
    window_start: Mapped[float] = mapped_column(default=0.0)
    window_requests: Mapped[int] = mapped_column(default=0)
    created_at: Mapped[float] = mapped_column(default=time.time)
    revoked_at: Mapped[float | None]
