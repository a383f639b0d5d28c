"""Threads for work on recordings. Costly work queues apart, so that it holds up no login.

There are few threads, since they share one interpreter. A body's size says what decoding it will
cost. What the rest will cost shows only in the decoded signal, which may then change lanes.
"""

from collections.abc import Callable
from enum import IntEnum
from typing import TypeVar
from weakref import WeakValueDictionary

from anyio import CapacityLimiter, to_thread

from core.signal.recording import Recording

Result = TypeVar("Result")


class Lane(IntEnum):
    QUICK = 0
    MIDDLE = 1
    SLOW = 2


_THREADS = {Lane.QUICK: 3, Lane.MIDDLE: 1, Lane.SLOW: 1}
# The most that the quick and the middle lane take.
_BYTES = (2**20, 8 * 2**20)
_SECONDS = (120, 900)
_SAMPLES = (2**19, 2**22)


def lane_for_bytes(size: int) -> Lane:
    return _lane(size, _BYTES)


def lane_for_signal(recording: Recording) -> Lane:
    return max(_lane(recording.seconds, _SECONDS), _lane(recording.samples.size, _SAMPLES))


def _lane(cost: float, bounds: tuple[int, int]) -> Lane:
    return Lane(sum(cost > bound for bound in bounds))


class Lanes:
    def __init__(self) -> None:
        self.receiving = CapacityLimiter(1)
        self.health = CapacityLimiter(1)
        self._threads = {lane: CapacityLimiter(count) for lane, count in _THREADS.items()}
        self._turns: WeakValueDictionary[tuple[Lane, str], CapacityLimiter] = WeakValueDictionary()

    async def run(self, lane: Lane, key_id: str, work: Callable[[], Result]) -> Result:
        """A key's backlog waits behind its own requests, so that keys take turns in the lane."""
        turns = self._turns.setdefault((lane, key_id), CapacityLimiter(_THREADS[lane]))
        async with turns:
            return await to_thread.run_sync(work, limiter=self._threads[lane])
