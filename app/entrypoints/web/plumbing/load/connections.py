"""Deadlines for what the application never sees: headers, unread bodies, unread answers."""

import asyncio
from functools import cache

from uvicorn.protocols.http.httptools_impl import HttpToolsProtocol

from app.platform.settings import load_settings

_MAX_HEADER_BYTES = 2**17
# The kernel takes an answer in large steps, so a reader's progress shows later than a sender's.
_READER_STALLS = 3

_settings = cache(load_settings)


class ConnectionWithDeadlines(HttpToolsProtocol):
    """uvicorn's own timeout covers only silence after an answer, and any byte cancels it."""

    _header_timer: asyncio.TimerHandle | None = None
    _reader_timer: asyncio.TimerHandle | None = None
    _header_bytes: int | None = None

    def connection_made(self, transport: asyncio.Transport) -> None:  # type: ignore[override]
        super().connection_made(transport)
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

    def on_headers_complete(self) -> None:
        self._header_bytes = None
        _cancel(self._header_timer)
        super().on_headers_complete()

    def on_response_complete(self) -> None:
        # The rest of a refused request's body has to arrive within the same time.
        if not self.pipeline and not self.transport.is_closing():
            self._expect_headers()
        super().on_response_complete()

    def pause_writing(self) -> None:
        super().pause_writing()
        self._expect_reading(float("inf"))

    def resume_writing(self) -> None:
        super().resume_writing()
        _cancel(self._reader_timer)

    def connection_lost(self, exc: Exception | None) -> None:
        _cancel(self._header_timer)
        _cancel(self._reader_timer)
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
