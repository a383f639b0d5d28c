"""Requests a minute, counted in the database so that a limit holds over all servers."""

import time

from sqlalchemy import select

from app.platform.db.engine import Database
from app.platform.errors import Forbidden, RateLimited, Unauthenticated
from app.records.keys.tables import ApiKey

_WINDOW_SECONDS = 60


def inherit(key: ApiKey, creator: ApiKey) -> None:
    """A limited key shares its limit with the keys it creates, or it could multiply it."""
    if creator.rate_limit is None:
        return
    key.rate_limit = key.rate_limit or creator.rate_limit
    if key.rate_limit > creator.rate_limit:
        raise Forbidden(
            f"Your key may make {creator.rate_limit} requests a minute, and cannot grant more."
        )
    key.limited_by = [creator.id, *(creator.limited_by or ())]


def count_request(db: Database, key_ids: list[str]) -> None:
    """Count one request for each of these keys, or for none if one of them has none left."""
    query = select(ApiKey).where(ApiKey.id.in_(key_ids)).order_by(ApiKey.id).with_for_update()
    with db.write(synced=False) as session:
        keys = session.scalars(query).all()
        if len(keys) < len(key_ids):
            raise Unauthenticated("This API key was deleted with its gallery.")
        now = time.time()
        for key in keys:
            if now - key.window_start >= _WINDOW_SECONDS:
                key.window_start, key.window_requests = now, 0
            if key.rate_limit is not None and key.window_requests >= key.rate_limit:
                whose = "This key" if key.id == key_ids[0] else "The key that created this one"
                raise RateLimited(
                    f"{whose} may make {key.rate_limit} requests a minute. "
                    "Wait, or use another key.",
                    retry_after=key.window_start + _WINDOW_SECONDS - now,
                )
            key.window_requests += 1
