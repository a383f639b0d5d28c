"""Chunks on their way to a thread. Those of watches go in batches, and give way to logins."""

import asyncio
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from itertools import islice

from pydantic import ValidationError

from app.entrypoints.web.plumbing.bodies import json_fields
from app.entrypoints.web.plumbing.load.pools import Pool, Pools, pool_for_chunk
from app.entrypoints.web.plumbing.problems import invalid
from app.platform.db.engine import UNREACHABLE
from app.usecases.captures import receiving, watching
from app.usecases.captures.lookup import progress_of
from app.usecases.captures.schemas import CaptureProgress, Chunk
from app.usecases.context import Context
from core.common.errors import EegAuthError

_BATCH_CHUNKS = 48
_PILED_UP = 4 * _BATCH_CHUNKS
_BATCHED_BYTES = 2**16  # a longer chunk is worth a transaction of its own
_GATHER_SECONDS = 0.05
_YIELD_SECONDS = 0.2
_PAUSE_SECONDS = 0.003
_MOST_WATCHES = 20_000

Answer = asyncio.Future[CaptureProgress | None]


class ChunkQueue:
    """For use on the event loop only."""

    def __init__(self, ctx: Context) -> None:
        self._ctx = ctx
        self._watches: set[str] = set()
        self._waiting: dict[str, tuple[bytes, Answer]] = {}
        self._worker: asyncio.Task[None] | None = None

    async def receive(self, pools: Pools, capture_id: str, body: bytes) -> CaptureProgress:
        progress = None
        is_watch = capture_id in self._watches
        if is_watch and len(body) <= _BATCHED_BYTES and capture_id not in self._waiting:
            answer: Answer = asyncio.get_running_loop().create_future()
            self._waiting[capture_id] = body, answer
            if self._worker is None or self._worker.done():
                self._worker = asyncio.create_task(self._work(pools))
            progress = await answer
        if progress is None:
            alone = partial(_receive, self._ctx, capture_id, body)
            progress = await pools.run(pool_for_chunk(len(body)), capture_id, alone)
        if progress.watching and not is_watch:
            if len(self._watches) >= _MOST_WATCHES:
                self._watches.clear()
            self._watches.add(capture_id)
        return progress

    async def _work(self, pools: Pools) -> None:
        while self._waiting:
            # Logins go first, and batches are short for their sake, unless chunks are piling up.
            is_behind = len(self._waiting) > _PILED_UP
            patience, size = (0, _PILED_UP) if is_behind else (_YIELD_SECONDS, _BATCH_CHUNKS)
            give_way = partial(_wait_for_logins, pools, time.monotonic() + patience)
            ids = list(islice(self._waiting, size))
            batch = {capture_id: self._waiting.pop(capture_id) for capture_id in ids}
            bodies = {capture_id: body for capture_id, (body, _) in batch.items()}
            work = partial(_receive_all, self._ctx, bodies, give_way)
            failure, taken = None, {}
            try:
                taken = await pools.run(Pool.CHUNKS, "watches", work)
            except Exception as error:
                failure = error
            for capture_id, (_, answer) in batch.items():
                if answer.done():
                    continue
                if isinstance(failure, UNREACHABLE):
                    answer.set_exception(failure)
                else:
                    # A chunk that was not taken goes again alone, and so gets its own error.
                    answer.set_result(taken.get(capture_id))
            # A lone watch never waits. Many share more of each transaction if they do.
            if len(batch) > 1 and len(self._waiting) < _BATCH_CHUNKS:
                await asyncio.sleep(_GATHER_SECONDS)


def _wait_for_logins(pools: Pools, until: float) -> None:
    while pools.has_logins and time.monotonic() < until:
        time.sleep(_PAUSE_SECONDS)


def _receive(ctx: Context, capture_id: str, body: bytes) -> CaptureProgress:
    return receiving.receive(ctx, capture_id, _parse(body))


def _receive_all(
    ctx: Context, bodies: dict[str, bytes], give_way: Callable[[], None]
) -> dict[str, CaptureProgress]:
    chunks = {}
    for capture_id, body in bodies.items():
        give_way()
        with suppress(EegAuthError):
            chunks[capture_id] = _parse(body)
    taken = watching.receive_all(ctx, chunks, give_way)
    answers = {capture_id: progress_of(capture) for capture_id, capture in taken.items()}
    give_way()  # sending them all keeps the event loop busy
    return answers


def _parse(body: bytes) -> Chunk:
    try:
        return Chunk.model_validate(json_fields(body))
    except ValidationError as error:
        raise invalid(error.errors()) from None
