"""Requests that wait for a capture to change, at this server or another. They share one query."""

import asyncio
from collections import Counter
from collections.abc import Awaitable, Callable
from contextlib import suppress

from anyio import to_thread

from app.platform.db.engine import UNREACHABLE
from app.platform.errors import RateLimited
from app.records.captures.store import Standing
from app.records.captures.tables import OPEN
from app.records.keys.caller import Caller
from app.usecases.captures.lookup import standings
from app.usecases.captures.schemas import CaptureView
from app.usecases.context import Context

_LOOK_SECONDS = 0.2
_POLLS_PER_CAPTURE = 2


class LongPolls:
    """For use on the event loop only."""

    def __init__(self, ctx: Context) -> None:
        self._ctx = ctx
        self._waiting: dict[asyncio.Event, tuple[str, Standing]] = {}
        self._of_key: Counter[str] = Counter()
        self._looker: asyncio.Task[None] | None = None

    async def next_change(
        self,
        caller: Caller,
        view: CaptureView,
        show: Callable[[], Awaitable[CaptureView]],
        seconds: float,
    ) -> CaptureView:
        """The capture once it differs from `view`, or after so many seconds."""
        if view.status not in OPEN and not view.watching:
            return view
        if self._of_key[caller.key_id] >= _POLLS_PER_CAPTURE * self._ctx.settings.max_captures:
            raise RateLimited("This key has too many requests that wait. Ask without `wait`.", 1)
        seen = _standing(view)
        self._of_key[caller.key_id] += 1
        try:
            with suppress(TimeoutError):
                async with asyncio.timeout(seconds):
                    while _standing(view) == seen:
                        await self._sign_of_change(view.id, seen)
                        view = await show()
                    return view
            return await show()
        finally:
            self._of_key[caller.key_id] -= 1

    async def _sign_of_change(self, capture_id: str, seen: Standing) -> None:
        event = asyncio.Event()
        self._waiting[event] = capture_id, seen
        if self._looker is None or self._looker.done():
            self._looker = asyncio.create_task(self._look())
        try:
            await event.wait()
        finally:
            del self._waiting[event]

    async def _look(self) -> None:
        while self._waiting:
            await asyncio.sleep(_LOOK_SECONDS)
            waiting = dict(self._waiting)
            found: dict[str, Standing] = {}
            with suppress(*UNREACHABLE):  # each request then meets the outage itself
                ids = [capture_id for capture_id, _ in waiting.values()]
                found = await to_thread.run_sync(standings, self._ctx, ids)
            for event, (capture_id, seen) in waiting.items():
                if found.get(capture_id) != seen:
                    event.set()


def _standing(view: CaptureView) -> Standing:
    return Standing(view.status, view.presence, view.watching)
