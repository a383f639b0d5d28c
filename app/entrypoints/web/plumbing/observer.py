"""The outermost layer: a request id, a log line and a timing for every request."""

import re
import time

from starlette.datastructures import Headers, MutableHeaders
from starlette.requests import ClientDisconnect
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from app.entrypoints.web.plumbing.problems import response_for
from app.platform import metrics
from app.platform.db.base import new_id
from app.platform.logs import log, request_id

_PLAIN_ID = re.compile(r"[A-Za-z0-9][A-Za-z0-9_.-]{0,63}")
_CLIENT_LEFT = 499


class Observer:
    def __init__(self, app: ASGIApp) -> None:
        self.app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self.app(scope, receive, send)
            return
        offered = Headers(scope=scope).get("x-request-id", "")
        this_id = offered if _PLAIN_ID.fullmatch(offered) else new_id()
        token = request_id.set(this_id)
        started = time.perf_counter()
        status = None

        async def send_marked(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status = message["status"]
                headers = MutableHeaders(scope=message)
                headers["X-Request-ID"] = this_id
                headers["X-Content-Type-Options"] = "nosniff"
                headers.setdefault("Cache-Control", "no-store")
            await send(message)

        try:
            await self.app(scope, receive, send_marked)
        except ClientDisconnect:
            pass
        except Exception as error:
            if status is not None:
                raise
            await response_for(error)(scope, receive, send_marked)
        finally:
            _report(scope, status or _CLIENT_LEFT, time.perf_counter() - started)
            request_id.reset(token)


def _report(scope: Scope, status: int, seconds: float) -> None:
    # The route's pattern, never the path or query: those hold people's names.
    route = getattr(scope.get("route"), "path_format", "other")
    caller = scope.get("state", {}).get("caller")
    metrics.LATENCY.labels(route, status).observe(seconds)
    if status == 200 and route.endswith("/signal"):
        return  # each capture would write a line a second
    fields = {
        "method": scope["method"],
        "route": route,
        "status": status,
        "ms": round(seconds * 1000, 1),
        "key_id": caller and caller.key_id,
    }
    log.info("request", extra={"fields": fields})
