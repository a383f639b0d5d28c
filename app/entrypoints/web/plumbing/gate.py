"""Guards everything under /v1 before a byte of the body is read: key, load, then size."""

import re

from anyio import CapacityLimiter, to_thread
from starlette.datastructures import Headers
from starlette.types import ASGIApp, Receive, Scope, Send

from app.entrypoints.web.plumbing.load.body import GuardedBody
from app.entrypoints.web.plumbing.load.room import Room
from app.entrypoints.web.plumbing.load.shares import Holders, holders_of_capture, holders_of_key
from app.platform.errors import Unauthenticated
from app.records.keys import caller as keys
from app.usecases.captures.tokens import authenticate_token
from app.usecases.context import Context
from app.usecases.keys.manage import authenticate
from core.common.errors import InvalidRequest
from core.signal.limits import MAX_JSON_BYTES, MAX_UPLOAD_BYTES

MAX_COMMAND_BYTES = 64 * 2**10
MAX_CHUNK_BYTES = 8 * 2**20
_TOKEN_ROUTES = re.compile(r"/v1/captures/(?P<capture>[^/]+)/(signal|brief)")
_RECORDING_ROUTES = frozenset(
    ("/v1/enroll", "/v1/verify", "/v1/identify", "/v1/inspect", "/v1/admin/background")
)


class Gate:
    def __init__(self, app: ASGIApp, context: Context) -> None:
        self.app = app
        self._context = context
        self._key_threads = CapacityLimiter(4)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        path = scope.get("path", "").removeprefix(scope.get("root_path", ""))
        if scope["type"] != "http" or not path.startswith("/v1/"):
            await self.app(scope, receive, send)
            return
        headers = Headers(scope=scope)
        caller, holders = await to_thread.run_sync(
            self._authenticate, path, _bearer(headers), limiter=self._key_threads
        )
        scope.setdefault("state", {})["caller"] = caller
        if path.endswith("\n"):
            # The router's patterns would match as if it were not there.
            raise InvalidRequest("The path ends in a line break.")
        is_admin = caller is not None and caller.may(keys.Scope.ADMIN)
        room: Room = scope["app"].state.room
        patience = self._context.settings.stall_seconds
        body = GuardedBody(receive, _body_limit(path, headers), patience, room, holders)
        body.check_size(int(headers.get("content-length", 0)))
        with room.place(holders, for_admin=is_admin and path not in _RECORDING_ROUTES):
            try:
                await self.app(scope, body.receive, send)
            finally:
                body.release()

    def _authenticate(self, path: str, secret: str) -> tuple[keys.Caller | None, Holders]:
        """A capture's own routes take its token and no key; all others a key and no token."""
        if route := _TOKEN_ROUTES.fullmatch(path):
            key_id, gallery = authenticate_token(self._context.db, route["capture"], secret)
            return None, holders_of_capture(route["capture"], key_id, gallery)
        caller = authenticate(self._context.db, secret)
        return caller, holders_of_key(caller)


def _bearer(headers: Headers) -> str:
    scheme, _, secret = headers.get("authorization", "").partition(" ")
    if scheme.lower() != "bearer" or not secret.strip():
        raise Unauthenticated("Send an API key in the header `Authorization: Bearer KEY`.")
    return secret.strip()


def _body_limit(path: str, headers: Headers) -> int:
    if _TOKEN_ROUTES.fullmatch(path):
        return MAX_CHUNK_BYTES
    if path not in _RECORDING_ROUTES:
        return MAX_COMMAND_BYTES
    is_multipart = headers.get("content-type", "").lower().startswith("multipart/")
    return MAX_UPLOAD_BYTES if is_multipart else MAX_JSON_BYTES
