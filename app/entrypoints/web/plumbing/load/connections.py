"""Limits on what the application never sees: connections, headers, unread bodies and answers."""

import asyncio
import sys
from contextlib import suppress
from functools import cache
from typing import ClassVar

from starlette.types import Scope
from uvicorn.protocols.http.httptools_impl import HttpToolsProtocol

from app.platform.settings import load_settings

_MAX_WITHOUT_KEY = 1024
_OPEN_FILES = 10240  # the most that macOS grants
_MAX_HEADER_BYTES = 2**17
# The kernel takes an answer in large steps, so a reader's progress shows later than a sender's.
_READER_STALLS = 3

_settings = cache(load_settings)


def note_authenticated(scope: Scope) -> None:
    """The request's connection has shown a key or token, and is no longer closed for another."""
    ConnectionWithDeadlines.without_key.pop(scope["state"].get("connection"), None)


@cache
def _max_without_key() -> int:
    """Half of the files that the process may open, after asking for more of them."""
    if sys.platform == "win32":
        return 256  # its select() takes 512 sockets
    import resource

    files, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if 0 <= files < (wanted := _OPEN_FILES if hard < 0 else min(hard, _OPEN_FILES)):
        with suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, hard))
            files = wanted
    return _MAX_WITHOUT_KEY if files < 0 else min(_MAX_WITHOUT_KEY, files // 2)


class ConnectionWithDeadlines(HttpToolsProtocol):
    """uvicorn's own timeout covers only silence after an answer, and any byte cancels it."""

    without_key: ClassVar[dict["ConnectionWithDeadlines", None]] = {}
    """Oldest first."""

    _header_timer: asyncio.TimerHandle | None = None
    _reader_timer: asyncio.TimerHandle | None = None
    _header_bytes: int | None = None

    def connection_made(self, transport: asyncio.Transport) -> None:  # type: ignore[override]
        super().connection_made(transport)
        self.without_key[self] = None
        # Refusing the newest instead would let idle connections lock every caller out.
        if len(self.without_key) > _max_without_key():
            oldest = next(iter(self.without_key))
            del self.without_key[oldest]
            oldest.transport.abort()
        self._expect_headers()

    def data_received(self, data: bytes) -> None:
        if self._header_bytes is not None:
            self._header_bytes += len(data)
        super().data_received(data)
        if (self._header_bytes or 0) > _MAX_HEADER_BYTES and not self.transport.is_closing():
            self.send_400_response("The request's headers are too long.")

    def on_message_begin(self) -> None:
        self._header_bytes = 0
        super().on_message_begin()
        self.scope["state"]["connection"] = self

    def on_headers_complete(self) -> None:
        self._header_bytes = None
        _cancel(self._header_timer)
        super().on_headers_complete()

    def on_response_complete(self) -> None:
        # The rest of a refused request's body has to arrive within the same time.
        if not self.pipeline and not self.transport.is_closing():
            self._expect_headers()
        super().on_response_complete()

    def shutdown(self) -> None:
        if self.cycle and (end_long_poll := self.cycle.scope["state"].pop("on_shutdown", None)):
            end_long_poll()
        super().shutdown()

    def pause_writing(self) -> None:
        super().pause_writing()
        self._expect_reading(float("inf"))

    def resume_writing(self) -> None:
        super().resume_writing()
        _cancel(self._reader_timer)

    def connection_lost(self, exc: Exception | None) -> None:
        _cancel(self._header_timer)
        _cancel(self._reader_timer)
        self.without_key.pop(self, None)
        super().connection_lost(exc)

    def _expect_headers(self) -> None:
        _cancel(self._header_timer)
        self._header_timer = self.loop.call_later(_settings().header_seconds, self.transport.close)

    def _expect_reading(self, unsent_before: float) -> None:
        unsent = self.transport.get_write_buffer_size()
        if unsent >= unsent_before:
            self.transport.abort()
        else:
            seconds = _READER_STALLS * _settings().stall_seconds
            self._reader_timer = self.loop.call_later(seconds, self._expect_reading, unsent)


def _cancel(timer: asyncio.TimerHandle | None) -> None:
    if timer is not None:
        timer.cancel()
