"""Holds a request's body to its size, its pace and its quota of memory, as it arrives."""

import asyncio

from starlette.types import Message, Receive

from app.entrypoints.web.plumbing.load.admission import Capacity, Quota
from app.platform.errors import Busy
from core.common.errors import InvalidRequest, TooLarge

_MIN_BYTES_A_SECOND = 2048
# Not counted, so that commands get through however many uploads are held.
_FREE_BYTES = 64 * 2**10


class GuardedBody:
    def __init__(
        self,
        receive: Receive,
        limit: int,
        stall_seconds: float,
        memory: Capacity,
        quotas: list[Quota],
    ) -> None:
        self._receive = receive
        self._limit = limit
        self._stall_seconds = self._seconds_left = stall_seconds
        self._memory = memory
        self._quotas = quotas
        self._received = self._held = 0
        self._complete = False

    async def receive(self) -> Message:
        if self._complete:
            return await self._receive()
        message = await self._in_time()
        self._complete = not message.get("more_body", False)
        size = len(message.get("body", b""))
        self._received += size
        self.check_size(self._received)
        if size and self._received > _FREE_BYTES:
            if not self._memory.allows(self._quotas, size):
                raise Busy("The server is holding too many uploads. Try again shortly.", 5)
            self._memory.take(self._quotas, size)
            self._held += size
        return message

    def check_size(self, size: int) -> None:
        if size > self._limit:
            raise TooLarge(
                f"The request is over the limit of {self._limit:,} bytes for its kind. "
                "Send a long recording as a binary file, or in shorter pieces."
            )

    def release(self) -> None:
        self._memory.take(self._quotas, -self._held)

    async def _in_time(self) -> Message:
        """Waiting uses time up and bytes earn it back, so a trickle ends as silence does."""
        clock = asyncio.get_running_loop().time
        started = clock()
        try:
            async with asyncio.timeout(self._seconds_left):
                message = await self._receive()
        except TimeoutError:
            raise InvalidRequest(
                f"The upload stalled, or was slower than {_MIN_BYTES_A_SECOND:,} bytes a second. "
                "Send it again."
            ) from None
        earned = len(message.get("body", b"")) / _MIN_BYTES_A_SECOND
        self._seconds_left = min(
            self._stall_seconds, self._seconds_left - (clock() - started) + earned
        )
        return message
