"""Ends the waits on a PostgreSQL that has stopped answering without closing its connections.

No time limit can tell that from a long statement or a wait for a lock. So when a wait has lasted a
while, the watchdog asks the server something trivial on a new connection.
"""

import socket
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import psycopg
from psycopg.errors import ConnectionTimeout
from psycopg.pq import TransactionStatus

from app.platform.logs import log

_SUSPECT_SECONDS = 1.0
_LOOK_SECONDS = 0.25
# Long enough for every queued request to be refused, rather than each waiting in its turn.
_REFUSING_SECONDS = 1.0
_SILENT = "the database has stopped answering"


class Watchdog:
    def __init__(self, options: dict[str, Any]) -> None:
        self._options = options
        self._lock = threading.Lock()
        self._waiting_since: dict[psycopg.Connection, float] = {}
        self._heard_at = self._silent_at = float("-inf")
        self._stopping = threading.Event()
        threading.Thread(target=self._watch, name="database-watchdog", daemon=True).start()

    def connect(self) -> psycopg.Connection:
        if self._is_silent():
            raise psycopg.OperationalError(_SILENT)
        started = time.monotonic()
        try:
            connection = _Watched.connect(**self._options)
        except ConnectionTimeout:
            self._note_silence(since=started)
            raise
        connection.watchdog = self
        return connection

    def stop(self) -> None:
        self._stopping.set()

    @contextmanager
    def watching(self, connection: psycopg.Connection) -> Iterator[None]:
        with self._lock:
            self._waiting_since[connection] = time.monotonic()
            if self._is_silent():
                _cut(connection)
        try:
            yield
            # Some waits end without a word from the server, but none inside a transaction.
            if connection.pgconn.transaction_status == TransactionStatus.INTRANS:
                self._heard_at = time.monotonic()
        finally:
            with self._lock:
                del self._waiting_since[connection]

    def _is_silent(self) -> bool:
        return time.monotonic() - self._silent_at < _REFUSING_SECONDS

    def _note_silence(self, since: float) -> None:
        with self._lock:
            if self._heard_at < since:
                self._silent_at = time.monotonic()
                for connection in self._waiting_since:
                    _cut(connection)

    def _watch(self) -> None:
        while not self._stopping.wait(_LOOK_SECONDS):
            now = time.monotonic()
            with self._lock:
                oldest = min(self._waiting_since.values(), default=now)
            if now - oldest < _SUSPECT_SECONDS:
                continue
            if not self._server_answers():
                log.error("PostgreSQL does not answer a new connection")
                self._note_silence(since=now)
            self._cut_lost_pings(sent_before=now - _SUSPECT_SECONDS)
            self._stopping.wait(_SUSPECT_SECONDS)

    def _server_answers(self) -> bool:
        """With a query, because a pooler accepts connections whatever is behind it."""
        deadline = time.monotonic() + float(self._options["connect_timeout"])
        try:
            connection = psycopg.connect(**self._options, autocommit=True)
        except psycopg.Error as error:
            # A refusal, such as "too many connections", is an answer.
            return not isinstance(error, ConnectionTimeout)
        timer = threading.Timer(deadline - time.monotonic(), _cut, [connection])
        timer.start()
        try:
            connection.execute("SELECT 1")
        except psycopg.Error:
            return time.monotonic() < deadline
        finally:
            timer.cancel()
            timer.join()
            connection.close()
        return True

    def _cut_lost_pings(self, sent_before: float) -> None:
        """After a fail-over only the old connections are dead. Only the pool's ping autocommits."""
        with self._lock:
            for connection, since in self._waiting_since.items():
                if connection.autocommit and since <= sent_before:
                    _cut(connection)


class _Watched(psycopg.Connection):
    watchdog: Watchdog

    def wait(self, *args: Any, **options: Any) -> Any:
        """Every exchange with the server passes through here."""
        with self.watchdog.watching(self):
            return super().wait(*args, **options)


def _cut(connection: psycopg.Connection) -> None:
    """Wakes the thread that waits on it. Closing it from here would free memory under its feet."""
    with suppress(OSError, psycopg.Error):
        borrowed = socket.socket(fileno=connection.fileno())
        try:
            borrowed.shutdown(socket.SHUT_RDWR)
        finally:
            borrowed.detach()
