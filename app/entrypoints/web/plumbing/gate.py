"""Guards every request before a byte of its body is read: key, size, then load."""

import asyncio
import re
from collections.abc import Awaitable
from contextlib import ExitStack
from typing import Any

from anyio import CapacityLimiter, to_thread
from starlette.datastructures import Headers
from starlette.types import ASGIApp, Receive, Scope, Send

from app.entrypoints.web.plumbing.load.admission import (
    Admission,
    Quota,
    quotas_of_capture,
    quotas_of_key,
)
from app.entrypoints.web.plumbing.load.body import GuardedBody
from app.entrypoints.web.plumbing.load.connections import note_authenticated
from app.platform.errors import Busy, Unauthenticated
from app.records.keys import caller as keys
from app.usecases.captures.tokens import authenticate_token, remembered
from app.usecases.context import Context
from app.usecases.keys.manage import authenticate
from core.common.errors import InvalidRequest
from core.signal.limits import MAX_JSON_BYTES, MAX_UPLOAD_BYTES

MAX_COMMAND_BYTES = 64 * 2**10
MAX_CHUNK_BYTES = 8 * 2**20
_TOKEN_ROUTES = re.compile(r"/v1/captures/(?P<capture>[^/]+)/(?P<action>signal|brief|stop)")
_RECORDING_ROUTES = frozenset(
    ("/v1/enroll", "/v1/verify", "/v1/identify", "/v1/inspect", "/v1/admin/background")
)


class Gate:
    def __init__(self, app: ASGIApp, context: Context) -> None:
        self.app = app
        self._context = context
        self._key_threads = CapacityLimiter(4)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self.app(scope, receive, send)
            return
        path = scope["path"].removeprefix(scope.get("root_path", ""))
        headers, state = Headers(scope=scope), scope.setdefault("state", {})
        admission: Admission = scope["app"].state.admission
        # Pages and health checks take no place: the limit on connections bounds them.
        quotas: list[Quota] = []
        capacities = [admission.sign_ins] if path.startswith("/oidc/") else []
        if path.startswith("/v1/"):
            caller, quotas = await self._authenticate(path, _bearer(headers))
            state["caller"] = caller
            note_authenticated(scope)
            if path.endswith("\n"):
                # The router's patterns would match as if it were not there.
                raise InvalidRequest("The path ends in a line break.")
            capacities = [admission.requests if caller else admission.chunks]
            if caller and caller.may(keys.Scope.ADMIN) and path not in _RECORDING_ROUTES:
                # So that the key which has filled the server can be revoked.
                capacities.append(admission.admin_requests)

        limit, stall_seconds = _body_limit(path, headers), self._context.settings.stall_seconds
        body = GuardedBody(receive, limit, stall_seconds, admission.body_bytes, quotas)
        body.check_size(int(headers.get("content-length", 0)))
        with ExitStack() as stack:
            stack.callback(body.release)
            place = stack.enter_context(ExitStack())
            if capacities:
                place.enter_context(admission.admit(quotas, *capacities))
            await _serve(self.app(scope, body.receive, send), state, place)

    async def _authenticate(self, path: str, secret: str) -> tuple[keys.Caller | None, list[Quota]]:
        """A capture's own routes take its token and no key; all others a key and no token."""
        db, threads = self._context.db, self._key_threads
        if route := _TOKEN_ROUTES.fullmatch(path):
            capture_id = route["capture"]
            # The use case of a chunk looks for a revocation itself.
            opener = remembered(capture_id, secret) if route["action"] == "signal" else None
            opener = opener or await to_thread.run_sync(
                authenticate_token, db, capture_id, secret, limiter=threads
            )
            return None, quotas_of_capture(capture_id, *opener)
        caller = await to_thread.run_sync(authenticate, db, secret, limiter=threads)
        return caller, quotas_of_key(caller)


async def _serve(request: Awaitable[None], state: dict[str, Any], place: ExitStack) -> None:
    """A long poll calls `release_place`: it sleeps with no thread, and has a limit of its own."""
    deadline = asyncio.timeout(None)

    def release_place() -> None:
        place.close()
        state["on_shutdown"] = lambda: deadline.reschedule(0)

    state["release_place"] = release_place
    try:
        async with deadline:
            await request
    except TimeoutError:
        if not deadline.expired():
            raise
        raise Busy("This server is shutting down. Ask again.") from None
    finally:
        state.pop("on_shutdown", None)
        del state["release_place"]  # a cycle, which would wait for the garbage collector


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
