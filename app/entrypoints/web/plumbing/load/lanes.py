"""Threads for work on recordings. Costly work queues apart, so that it holds up no login.

There are few threads, since they share one interpreter. A request starts in the lane for its size,
and moves to a slower one if its files unpack to more, or its signal turns out to be long.
"""

import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from enum import IntEnum
from gzip import GzipFile
from io import BytesIO
from typing import TypeVar
from weakref import WeakValueDictionary
from zipfile import ZipFile

from anyio import CapacityLimiter, sleep, to_thread

from core.signal.limits import MAX_PACKING_RATIO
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
_PACKED_INSIDE = (b"MATLAB", b"\x89HDF")
_SWITCH_SECONDS = 0.0001
_PAUSE_SECONDS = 0.005
_MAX_PAUSES = 6


def lane_for_bytes(size: int) -> Lane:
    return _lane(size, _BYTES)


def lane_for_files(files: Iterable[bytes]) -> Lane:
    return lane_for_bytes(sum(map(_unpacked_size, files)))


def lane_for_signal(recording: Recording) -> Lane:
    return max(_lane(recording.seconds, _SECONDS), _lane(recording.samples.size, _SAMPLES))


def _unpacked_size(content: bytes) -> int:
    # A damaged file is the reader's to refuse.
    with suppress(Exception):
        if content.startswith(b"PK"):
            return sum(each.file_size for each in ZipFile(BytesIO(content)).infolist())
        if content.startswith(b"\x1f\x8b"):
            return len(GzipFile(fileobj=BytesIO(content)).read(_BYTES[-1] + 1))
    return len(content) * (MAX_PACKING_RATIO if content.startswith(_PACKED_INSIDE) else 1)


def _lane(cost: float, bounds: tuple[int, int]) -> Lane:
    return Lane(sum(cost > bound for bound in bounds))


class Lanes:
    def __init__(self) -> None:
        self._threads = {lane: CapacityLimiter(count) for lane, count in _THREADS.items()}
        self._turns: WeakValueDictionary[tuple[Lane, str], CapacityLimiter] = WeakValueDictionary()
        self._receiving = CapacityLimiter(1)
        self._costly_jobs = 0
        self._usual_switch_seconds = sys.getswitchinterval()

    async def run(self, lane: Lane, key_id: str, work: Callable[[], Result]) -> Result:
        """A key's backlog waits behind its own requests, so that keys take turns in the lane."""
        turns = self._turns.setdefault((lane, key_id), CapacityLimiter(_THREADS[lane]))
        async with turns:
            with nullcontext() if lane is Lane.QUICK else self._switching_often():
                return await to_thread.run_sync(work, limiter=self._threads[lane])

    async def between_logins(self, step: Callable[[], None]) -> None:
        """One step of a long upload. Its sender is made to wait a little while logins run."""
        for _ in range(_MAX_PAUSES):
            if not self._threads[Lane.QUICK].borrowed_tokens:
                break
            await sleep(_PAUSE_SECONDS)
        await to_thread.run_sync(step, limiter=self._receiving)

    @contextmanager
    def _switching_often(self) -> Iterator[None]:
        """A login lets go of the interpreter hundreds of times, and may wait 5 ms after each."""
        self._costly_jobs += 1
        sys.setswitchinterval(_SWITCH_SECONDS)
        try:
            yield
        finally:
            self._costly_jobs -= 1
            if not self._costly_jobs:
                sys.setswitchinterval(self._usual_switch_seconds)
