"""Connections that never finish a request, or never read its answer."""

import socket
import threading
import time
from contextlib import ExitStack, suppress

import httpx
import pytest
import uvicorn
from starlette.responses import Response

from app.entrypoints.web.plumbing.load import connections
from app.platform.settings import Settings
from tests.service import wait_for

GET = b"GET / HTTP/1.1\r\nHost: x\r\n\r\n"


async def _answer_at_once(scope, receive, send):
    if scope["path"] == "/with-key":
        connections.note_authenticated(scope)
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


def test_connections_without_a_key_are_limited_and_the_oldest_goes_first(connect, monkeypatch):
    monkeypatch.setattr(connections, "_max_without_key", lambda: 3)
    monkeypatch.setattr(connections, "_settings", lambda: Settings(header_seconds=600))
    open_one, _ = connect

    def is_served(connection, path=b"/ "):
        with suppress(ConnectionError):
            connection.sendall(GET.replace(b"/ ", path))
            answer = b""
            while (byte := connection.recv(1)) not in (b"", b"\0"):
                answer += byte
            return answer.startswith(b"HTTP/1.1 200")
        return False

    with ExitStack() as stack:
        with_key = stack.enter_context(open_one())
        assert is_served(with_key, b"/with-key ")
        others = [stack.enter_context(open_one()) for _ in range(6)]
        assert [is_served(each) for each in reversed(others)] == [True] * 3 + [False] * 3
        assert is_served(with_key)


def test_the_real_server_refuses_endless_headers(live_server):
    address = ("127.0.0.1", httpx.URL(live_server.url).port)
    with socket.create_connection(address) as connection, pytest.raises(ConnectionError):
        connection.sendall(b"GET /healthz HTTP/1.1\r\nHost: " + b"x" * 2**25)
