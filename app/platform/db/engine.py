"""The database, and the kinds of transaction that the service uses."""

import sqlite3
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from sqlalchemy import URL, Connection, create_engine, event, exc, make_url
from sqlalchemy.orm import Session

from app.platform.db import sqlite
from app.platform.db.prepared import save_changes
from app.platform.db.watchdog import Watchdog
from app.platform.db.write_check import WriteCheck, require_free_space
from app.platform.errors import CannotStart
from app.platform.settings import Settings

UNREACHABLE = (sqlite3.OperationalError, exc.OperationalError, exc.InterfaceError, exc.TimeoutError)
"""What is raised when the database is down, locked or out of connections."""

_BAD_URL = "EEGAUTH_DATABASE_URL must be postgresql://USER@HOST/DATABASE or sqlite:///PATH."
_SCHEMA_LOCK = int.from_bytes(b"eegauth")
# Without these, a host that vanishes holds a request for minutes.
_POSTGRES_TIMEOUTS = {
    "connect_timeout": "4",
    "tcp_user_timeout": "8000",
    "keepalives_idle": "3",
    "keepalives_interval": "1",
}
_READ_ONLY_TRANSACTION = "25006"


class Database:
    def __init__(self, settings: Settings) -> None:
        url = _url(settings)
        self.is_sqlite = url.get_backend_name() == "sqlite"
        self.engine = create_engine(
            url,
            pool_size=8,
            max_overflow=16,
            pool_timeout=10,
            pool_pre_ping=not self.is_sqlite,
            hide_parameters=True,
        )
        # SQLite makes waiting writers poll; queueing this process's writers here is far quicker.
        self._sqlite_writer = threading.Lock()
        self._writes = WriteCheck()
        self._scrub_due = False
        self._checkpoint_at = 0.0
        self._watchdog: Watchdog | None = None
        if self.is_sqlite:
            event.listen(self.engine, "connect", sqlite.configure)
            event.listen(self.engine, "handle_error", sqlite.reopen_after_failure)
        else:
            options = self.engine.dialect.create_connect_args(url)[1]
            # A prepared statement belongs to one server connection, which PgBouncer swaps.
            self._watchdog = watchdog = Watchdog({**options, "prepare_threshold": None})
            event.listen(self.engine, "do_connect", lambda *_: watchdog.connect())

    @contextmanager
    def read(self) -> Iterator[Session]:
        """Each statement sees what is committed by then. Rows stay readable after the block."""
        with self.engine.connect() as connection, Session(connection, autoflush=False) as session:
            yield session

    @contextmanager
    def write(self, *, synced: bool = True) -> Iterator[Session]:
        """One transaction. Lock a gallery's row before its people's, to rule out deadlocks.

        Unless `synced`, SQLite does not wait for the disk, which it does under its one write lock.
        The commit then outlives a crash of the process, but perhaps not a power cut.
        """
        with self._transaction(synced) as connection, Session(connection) as session:
            yield session
            session.flush()
            save_changes(session)

    @contextmanager
    def exclusive(self) -> Iterator[Connection]:
        """One transaction that no other set-up, migration or restore runs beside."""
        with self._transaction() as connection:
            if not self.is_sqlite:
                connection.exec_driver_sql(f"SELECT pg_advisory_xact_lock({_SCHEMA_LOCK})")
            yield connection

    @contextmanager
    def snapshot(self) -> Iterator[Connection]:
        """Every table as it stood at one moment, while the service goes on."""
        with self.engine.connect() as connection:
            if self.is_sqlite:
                connection.exec_driver_sql("BEGIN")
            else:
                connection.execution_options(isolation_level="REPEATABLE READ")
            yield connection

    def checkpoint(self) -> None:
        """For a steady writer. Left to a commit, this waits for the disk under the write lock."""
        if self.is_sqlite and time.monotonic() >= self._checkpoint_at:
            self._checkpoint_at = time.monotonic() + sqlite.CHECKPOINT_SECONDS
            with suppress(*UNREACHABLE), self.engine.connect() as connection:
                connection.exec_driver_sql("PRAGMA wal_checkpoint(PASSIVE)")

    def scrub(self) -> None:
        """Drop the copies of deleted rows that SQLite's write-ahead log still holds.

        A long reader such as a backup prevents that, and it is then left to `scrub_if_due`.
        """
        self.scrub_soon()
        self.scrub_if_due(wait_ms=200)

    def scrub_soon(self) -> None:
        self._scrub_due = self.is_sqlite

    def scrub_if_due(self, wait_ms: int = 20) -> None:
        """Writers wait for as long as this does."""
        if not self._scrub_due:
            return
        self._scrub_due, held_up = False, True
        with suppress(*UNREACHABLE), self.engine.connect() as connection:
            connection.exec_driver_sql(f"PRAGMA busy_timeout={wait_ms}")
            held_up = connection.exec_driver_sql("PRAGMA wal_checkpoint(TRUNCATE)").one()[0]
            connection.exec_driver_sql(f"PRAGMA busy_timeout={sqlite.LOCK_WAIT_SECONDS * 1000}")
        if held_up:
            self.scrub_soon()

    def require_writable(self) -> None:
        if self.is_sqlite:
            require_free_space(Path(self.engine.url.database or ""))
        if self._writes.is_due():
            with self._transaction(synced=False) as connection:
                self._writes.try_writing(connection)
            self._writes.in_doubt = False

    def close(self) -> None:
        self.engine.dispose()
        if self._watchdog:
            self._watchdog.stop()

    @contextmanager
    def _transaction(self, synced: bool = True) -> Iterator[Connection]:
        try:
            with self._begin(synced) as connection:
                yield connection
        except UNREACHABLE:
            self._writes.in_doubt = True
            raise
        except exc.InternalError as error:
            # A standby after a fail-over, or a hosted database that has run out of space.
            if error.orig and getattr(error.orig, "sqlstate", None) == _READ_ONLY_TRANSACTION:
                self._writes.in_doubt = True
                raise exc.OperationalError(None, None, error.orig) from error
            raise
        self._writes.note_success()

    @contextmanager
    def _begin(self, synced: bool) -> Iterator[Connection]:
        if not self.is_sqlite:
            with self.engine.begin() as connection:
                yield connection
            return
        if not self._sqlite_writer.acquire(timeout=sqlite.LOCK_WAIT_SECONDS):
            raise exc.TimeoutError("another write is taking too long")
        try:
            with self.engine.begin() as connection:
                driver = connection.connection.cursor()
                driver.execute(f"PRAGMA synchronous={'FULL' if synced else 'NORMAL'}")
                # SQLite has no row locks: taking its one write lock up front stands in for them.
                driver.execute("BEGIN IMMEDIATE")
                yield connection
        finally:
            self._sqlite_writer.release()


@contextmanager
def open_database(settings: Settings) -> Iterator[Database]:
    """For commands: a database that cannot be used ends them with one clear line."""
    try:
        database = Database(settings)
    except (exc.ArgumentError, ValueError):
        raise CannotStart(_BAD_URL) from None
    try:
        yield database
    except (exc.DBAPIError, sqlite3.Error) as error:
        cause = str(getattr(error, "orig", error)).strip().partition("\n")[0]
        # The query may hold a password.
        place = database.engine.url.set(query={})
        raise CannotStart(f"Cannot use the database {place}: {cause}") from error
    finally:
        database.close()


def _url(settings: Settings) -> URL:
    if settings.database_url is None:
        path = settings.ensure_home() / "eegauth.db"
        if not path.exists():
            path.touch(mode=0o600)
        return URL.create("sqlite", database=str(path))
    url = make_url(settings.database_url)
    if url.get_backend_name() in ("postgres", "postgresql"):
        return url.set(drivername="postgresql+psycopg", query={**_POSTGRES_TIMEOUTS, **url.query})
    if url.get_backend_name() == "sqlite" and url.database not in (None, "", ":memory:"):
        return url.set(drivername="sqlite")
    raise CannotStart(_BAD_URL)
