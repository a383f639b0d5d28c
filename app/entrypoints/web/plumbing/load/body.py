"""Holds a request's body to its size, its pace and its share of memory, as it arrives."""

import asyncio

from starlette.types import Message, Receive

from app.entrypoints.web.plumbing.load.room import Room
from app.entrypoints.web.plumbing.load.shares import Holders
from core.common.errors import InvalidRequest, TooLarge

_MIN_BYTES_A_SECOND = 2048
# Not counted, so that commands get through however many uploads are held.
_FREE_BYTES = 64 * 2**10


class GuardedBody:
    def __init__(
        self, receive: Receive, limit: int, stall_seconds: float, room: Room, holders: Holders
    ) -> None:
        self._receive = receive
        self._limit = limit
        self._stall_seconds = self._patience = stall_seconds
        self._room = room
        self._holders = holders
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
            self._room.hold_bytes(self._holders, size)
            self._held += size
        return message

    def check_size(self, size: int) -> None:
        if size > self._limit:
            raise TooLarge(
                f"The request is over the limit of {self._limit:,} bytes for its kind. "
                "Send a long recording as a binary file, or in shorter pieces."
            )

    def release(self) -> None:
        self._room.release_bytes(self._holders, self._held)

    async def _in_time(self) -> Message:
        """Waiting uses patience up and bytes earn it back, so a trickle ends as silence does."""
        clock = asyncio.get_running_loop().time
        started = clock()
        try:
            async with asyncio.timeout(self._patience):
                message = await self._receive()
        except TimeoutError:
            raise InvalidRequest(
                f"The upload stalled, or was slower than {_MIN_BYTES_A_SECOND:,} bytes a second. "
                "Send it again."
            ) from None
        earned = len(message.get("body", b"")) / _MIN_BYTES_A_SECOND
        self._patience = min(self._stall_seconds, self._patience - (clock() - started) + earned)
        return message
