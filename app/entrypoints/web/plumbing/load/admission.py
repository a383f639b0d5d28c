"""Limits one worker's open requests, and the memory for their bodies, with a quota for each caller.

A caller may hold only so many times what is left free (the dynamic thresholds of packet switches).
One alone gets most of the capacity, and there is still some for whoever comes next.
"""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from app.platform.errors import Busy
from app.records.keys.caller import Caller
from core.signal.limits import MAX_UPLOAD_BYTES

_MAX_HELD_BYTES = 2 * MAX_UPLOAD_BYTES
_ADMIN_REQUESTS = 16
_CHUNKS_PER_REQUEST = 8
_FULL = "The server is at its limit of open requests. Try again shortly."


class Quota(NamedTuple):
    kind: str
    name: str
    times_free: float


def quotas_of_key(caller: Caller) -> list[Quota]:
    """A key gets three quarters at most, and all keys of one gallery seven eighths."""
    key = Quota("key", caller.key_id, 3)
    return [key] if caller.gallery is None else [key, Quota("gallery", caller.gallery, 7)]


def quotas_of_capture(capture_id: str, key_id: str, gallery: str) -> list[Quota]:
    """Apart from the key that opened it: whoever holds a token must not starve that key."""
    own = Quota("capture", capture_id, 1 / 31)
    return [own, Quota("captures", key_id, 3), Quota("gallery", gallery, 7)]


class Capacity:
    """For use on the event loop only."""

    def __init__(self, size: int) -> None:
        self.free = size
        self._held: Counter[Quota] = Counter()

    def allows(self, quotas: list[Quota], amount: int = 1) -> bool:
        left = self.free - amount
        return left >= 0 and not any(
            self._held[each] and self._held[each] + amount > each.times_free * left
            for each in quotas
        )

    def take(self, quotas: list[Quota], amount: int) -> None:
        """A negative amount gives back."""
        self.free -= amount
        for each in quotas:
            self._held[each] += amount
            if not self._held[each]:
                del self._held[each]


class Admission:
    def __init__(self, max_requests: int) -> None:
        self.requests = Capacity(max_requests)
        self.admin_requests = Capacity(_ADMIN_REQUESTS)
        self.chunks = Capacity(_CHUNKS_PER_REQUEST * max_requests)
        self.sign_ins = Capacity(max_requests)
        self.body_bytes = Capacity(_MAX_HELD_BYTES)

    @contextmanager
    def admit(self, quotas: list[Quota], *capacities: Capacity) -> Iterator[None]:
        """Hold a place in the first of `capacities` that has one within the quotas."""
        capacity = next((each for each in capacities if each.allows(quotas)), None)
        if capacity is None:
            if not capacities[0].free:
                raise Busy(_FULL)
            raise Busy("This key or its gallery has its share of open requests. Try again shortly.")
        capacity.take(quotas, 1)
        try:
            yield
        finally:
            capacity.take(quotas, -1)

    def require_space(self) -> None:
        if not self.requests.free:
            raise Busy(_FULL)
