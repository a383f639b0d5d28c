"""One worker's room for open requests and for their bodies."""

from collections.abc import Iterator
from contextlib import contextmanager

from app.entrypoints.web.plumbing.load.shares import Holders, Shares
from app.platform.errors import Busy
from core.signal.limits import MAX_UPLOAD_BYTES

_MAX_HELD_BYTES = 2 * MAX_UPLOAD_BYTES
_ADMIN_PLACES = 16
_FULL = "The server is at its limit of open requests. Try again shortly."


class Room:
    def __init__(self, max_requests: int) -> None:
        self._places = Shares(max_requests)
        self._admin_places = Shares(_ADMIN_PLACES)
        self._bytes = Shares(_MAX_HELD_BYTES)

    @contextmanager
    def place(self, holders: Holders, *, for_admin: bool) -> Iterator[None]:
        """Admins have places of their own too, to revoke the key that has filled the others."""
        pools = (self._places, self._admin_places) if for_admin else (self._places,)
        pool = next((each for each in pools if each.take(holders)), None)
        if pool is None:
            self.require_space()
            raise Busy("This key or its gallery has its share of open requests. Try again shortly.")
        try:
            yield
        finally:
            pool.give_back(holders)

    def hold_bytes(self, holders: Holders, size: int) -> None:
        if not self._bytes.take(holders, size):
            raise Busy("The server is holding too many uploads. Try again shortly.", 5)

    def release_bytes(self, holders: Holders, size: int) -> None:
        self._bytes.give_back(holders, size)

    def require_space(self) -> None:
        if not self._places.free:
            raise Busy(_FULL)
