"""Shares out something scarce, such as places for requests or memory for their bodies.

A holder may have only so many times what is left free (the dynamic thresholds of packet switches).
One alone gets most of the capacity, and there is still some for whoever comes next.
"""

from collections import Counter
from dataclasses import dataclass

from app.records.keys.caller import Caller


@dataclass(frozen=True)
class Holder:
    kind: str
    name: str
    times_free: float


Holders = tuple[Holder, ...]
"""Everyone for whom a request counts, the narrowest first."""


def holders_of_key(caller: Caller) -> Holders:
    """A key gets three quarters at most, and all keys of one gallery seven eighths."""
    key = Holder("key", caller.key_id, 3)
    return (key,) if caller.gallery is None else (key, _gallery(caller.gallery))


def holders_of_capture(capture_id: str, key_id: str, gallery: str | None = None) -> Holders:
    """Apart from the key that opened it: whoever holds a token must not starve that key."""
    own = (Holder("capture", capture_id, 1 / 3), Holder("captures", key_id, 3))
    return own if gallery is None else (*own, _gallery(gallery))


def _gallery(name: str) -> Holder:
    return Holder("gallery", name, 7)


class Shares:
    """For use on the event loop only."""

    def __init__(self, capacity: int) -> None:
        self.free = capacity
        self._held: Counter[Holder] = Counter()

    def take(self, holders: Holders, amount: int = 1) -> bool:
        left = self.free - amount
        if left < 0 or any(self._would_exceed(each, amount, left) for each in holders):
            return False
        self.free = left
        self._held.update(dict.fromkeys(holders, amount))
        return True

    def give_back(self, holders: Holders, amount: int = 1) -> None:
        self.free += amount
        for holder in holders:
            self._held[holder] -= amount
            if not self._held[holder]:
                del self._held[holder]

    def _would_exceed(self, holder: Holder, amount: int, left: int) -> bool:
        held = self._held[holder]
        return held > 0 and held + amount > holder.times_free * left
