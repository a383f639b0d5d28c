"""Connections that never finish a request, or never read its answer."""

import socket
import threading
import time
from contextlib import suppress

import httpx
import pytest
import uvicorn
from starlette.responses import Response

from app.entrypoints.web.plumbing.load import connections
from app.platform.settings import Settings
from tests.service import wait_for

GET = b"GET / HTTP/1.1\r\nHost: x\r\n\r\n"


async def _answer_at_once(scope, receive, send):
    await Response(bytes(2**25 if scope["path"] == "/large" else 1))(scope, receive, send)


@pytest.fixture
def connect(monkeypatch):
    settings = Settings(header_seconds=0.3, stall_seconds=0.1)
    monkeypatch.setattr(connections, "_settings", lambda: settings)
    options = {"log_config": None, "lifespan": "off", "timeout_keep_alive": 600}
    config = uvicorn.Config(_answer_at_once, http=connections.ConnectionWithDeadlines, **options)
    server, listener = uvicorn.Server(config), socket.create_server(("127.0.0.1", 0))
    address = listener.getsockname()
    thread = threading.Thread(target=server.run, args=([listener],), daemon=True)
    thread.start()
    yield lambda: socket.create_connection(address), server.server_state.connections
    server.should_exit = True
    thread.join()


@pytest.mark.parametrize(
    ("opening", "drip"),
    [
        (b"", b""),
        (b"GET / HTTP/1.1\r\nHost: ", b"x"),
        (GET + b"GET / HTTP/1.1\r\nHost: ", b"x"),
        (b"POST / HTTP/1.1\r\nHost: x\r\nContent-Length: 99999\r\n\r\n", b"x"),
        (GET.replace(b"/ ", b"/large "), b""),
    ],
    ids=["nothing", "first headers", "later headers", "refused body", "unread answer"],
)
def test_a_connection_that_gets_nowhere_is_closed(connect, opening, drip):
    open_one, open_connections = connect
    with open_one() as connection:
        connection.sendall(opening)
        wait_for(lambda: open_connections, 30)
        deadline = time.monotonic() + 30
        while open_connections and time.monotonic() < deadline:
            with suppress(OSError):
                connection.sendall(drip)
            time.sleep(0.02)
        assert not open_connections


def test_the_real_server_refuses_endless_headers(live_server):
    address = ("127.0.0.1", httpx.URL(live_server.url).port)
    with socket.create_connection(address) as connection, pytest.raises(ConnectionError):
        connection.sendall(b"GET /healthz HTTP/1.1\r\nHost: " + b"x" * 2**25)
