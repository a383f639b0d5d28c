"""Thread pools for work on signal. Costly work queues apart, so that it holds up no login.

There are few threads, since they share one interpreter. A request starts in the pool for its size,
and moves to a later one if its files unpack to more, or its signal turns out to be long.
"""

import asyncio
import sys
from collections import Counter
from collections.abc import Callable, Iterable
from contextlib import suppress
from enum import IntEnum
from gzip import GzipFile
from io import BytesIO
from typing import TypeVar
from weakref import WeakValueDictionary
from zipfile import ZipFile

from anyio import CapacityLimiter, to_thread

from core.signal.limits import MAX_PACKING_RATIO
from core.signal.recording import Recording

Result = TypeVar("Result")


class Pool(IntEnum):
    LOGINS = 0
    MEDIUM = 1
    LARGE = 2
    CHUNKS = 3
    MULTIPART = 4


# The most that LOGINS and MEDIUM take.
_BYTES = (2**20, 8 * 2**20)
_SECONDS = (120, 900)
_SAMPLES = (2**19, 2**22)
_LONG_CHUNK_BYTES = 2**19
_COMPRESSED_INSIDE = (b"MATLAB", b"\x89HDF")
# A login lets go of the interpreter hundreds of times, and waits one switch interval to get it back
# from costly work. Windows waits in whole milliseconds: less would be 0, and spin.
_SHORT_SWITCH_SECONDS = 0.0011 if sys.platform == "win32" else 0.0001
_USUAL_SWITCH_SECONDS = sys.getswitchinterval()


def pool_for_bytes(size: int) -> Pool:
    return _pool(size, _BYTES)


def pool_for_files(files: Iterable[bytes]) -> Pool:
    return pool_for_bytes(sum(map(_unpacked_size, files)))


def pool_for_signal(recording: Recording) -> Pool:
    return max(_pool(recording.seconds, _SECONDS), _pool(recording.samples.size, _SAMPLES))


def pool_for_chunk(size: int) -> Pool:
    return Pool.MEDIUM if size > _LONG_CHUNK_BYTES else Pool.CHUNKS


def _unpacked_size(content: bytes) -> int:
    # A damaged file is the reader's to refuse.
    with suppress(Exception):
        if content.startswith(b"PK"):
            return sum(each.file_size for each in ZipFile(BytesIO(content)).infolist())
        if content.startswith(b"\x1f\x8b"):
            return len(GzipFile(fileobj=BytesIO(content)).read(_BYTES[-1] + 1))
    return len(content) * (MAX_PACKING_RATIO if content.startswith(_COMPRESSED_INSIDE) else 1)


def _pool(cost: float, bounds: tuple[int, int]) -> Pool:
    return Pool(sum(cost > bound for bound in bounds))


class Pools:
    def __init__(self, *, remote_database: bool = False) -> None:
        # A second thread for chunks only competes, unless there is a network to wait for.
        self._sizes = {Pool.LOGINS: 3, Pool.CHUNKS: 2 if remote_database else 1}
        self._threads = {pool: CapacityLimiter(self._sizes.get(pool, 1)) for pool in Pool}
        self._turns = WeakValueDictionary[tuple[Pool, str], asyncio.Semaphore]()
        self._jobs: Counter[Pool] = Counter()
        self._no_logins = asyncio.Event()

    async def run(self, pool: Pool, key_id: str, work: Callable[[], Result]) -> Result:
        """A key's backlog waits behind its own requests, so that keys take turns in the pool."""
        turns = asyncio.Semaphore(self._sizes.get(pool, 1))
        async with self._turns.setdefault((pool, key_id), turns):
            self._count(pool, 1)
            try:
                return await to_thread.run_sync(work, limiter=self._threads[pool])
            finally:
                self._count(pool, -1)

    @property
    def has_logins(self) -> bool:
        """Whether a login is being computed. Any thread may ask."""
        return self._jobs[Pool.LOGINS] > 0

    async def after_logins(self, max_seconds: float) -> None:
        """Wait until no login is being computed, but no longer than this."""
        if self._jobs[Pool.LOGINS]:
            self._no_logins.clear()
            with suppress(TimeoutError):
                await asyncio.wait_for(self._no_logins.wait(), max_seconds)

    def _count(self, pool: Pool, change: int) -> None:
        self._jobs[pool] += change
        if not self._jobs[Pool.LOGINS]:
            self._no_logins.set()
        costly = any(self._jobs[each] for each in (Pool.MEDIUM, Pool.LARGE, Pool.CHUNKS))
        sys.setswitchinterval(_SHORT_SWITCH_SECONDS if costly else _USUAL_SWITCH_SECONDS)
