"""Guards everything under /v1 before a byte of the body is read: load, key, then size."""

import asyncio

from anyio import CapacityLimiter, to_thread
from starlette.datastructures import Headers
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from app.platform.errors import Busy, Unauthenticated
from app.records.keys.caller import Caller
from app.usecases.context import Context
from app.usecases.keys.manage import authenticate
from core.common.errors import InvalidRequest, TooLarge
from core.signal.limits import MAX_JSON_BYTES, MAX_UPLOAD_BYTES

MAX_COMMAND_BYTES = 64 * 2**10
_RECORDING_ROUTES = frozenset(
    ("/v1/enroll", "/v1/verify", "/v1/identify", "/v1/inspect", "/v1/admin/background")
)
_MAX_HELD_BYTES = 2 * MAX_UPLOAD_BYTES
_STALL_SECONDS = 60


class Gate:
    def __init__(self, app: ASGIApp, context: Context) -> None:
        self.app = app
        self._context = context
        self._key_threads = CapacityLimiter(4)
        self._requests = 0
        self._held_bytes = 0

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        path = scope.get("path", "").removeprefix(scope.get("root_path", ""))
        if scope["type"] != "http" or not path.startswith("/v1/"):
            await self.app(scope, receive, send)
            return
        if self._requests >= self._context.settings.max_requests:
            raise Busy("The server is at its limit of open requests. Try again shortly.")
        headers = Headers(scope=scope)
        limit = _body_limit(path, headers)
        received = 0
        complete = False

        async def receive_within_limits() -> Message:
            nonlocal received, complete
            message = await (receive() if complete else _unless_stalled(receive))
            complete = not message.get("more_body", False)
            size = len(message.get("body", b""))
            received += size
            self._held_bytes += size
            _check_size(received, limit)
            if size and self._held_bytes > _MAX_HELD_BYTES:
                raise Busy("The server is holding too many uploads. Try again shortly.", 5)
            return message

        self._requests += 1
        try:
            scope.setdefault("state", {})["caller"] = await self._authenticate(headers)
            if path.endswith("\n"):
                # The router's patterns would match as if it were not there.
                raise InvalidRequest("The path ends in a line break.")
            _check_size(int(headers.get("content-length", 0)), limit)
            await self.app(scope, receive_within_limits, send)
        finally:
            self._requests -= 1
            self._held_bytes -= received

    async def _authenticate(self, headers: Headers) -> Caller:
        scheme, _, secret = headers.get("authorization", "").partition(" ")
        if scheme.lower() != "bearer" or not secret.strip():
            raise Unauthenticated("Send an API key in the header `Authorization: Bearer KEY`.")
        return await to_thread.run_sync(
            authenticate, self._context.db, secret.strip(), limiter=self._key_threads
        )


async def _unless_stalled(receive: Receive) -> Message:
    try:
        async with asyncio.timeout(_STALL_SECONDS):
            return await receive()
    except TimeoutError:
        raise InvalidRequest(f"The upload stalled for {_STALL_SECONDS} s. Send it again.") from None


def _body_limit(path: str, headers: Headers) -> int:
    if path not in _RECORDING_ROUTES:
        return MAX_COMMAND_BYTES
    is_multipart = headers.get("content-type", "").lower().startswith("multipart/")
    return MAX_UPLOAD_BYTES if is_multipart else MAX_JSON_BYTES


def _check_size(size: int, limit: int) -> None:
    if size > limit:
        raise TooLarge(
            f"The request is over the limit of {limit:,} bytes for its kind. "
            "Send a long recording as a binary file, or in shorter pieces."
        )
