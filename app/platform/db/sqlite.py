"""How SQLite's connections are set up."""

import sqlite3
import time
from typing import Any

from sqlalchemy.engine import ExceptionContext

LOCK_WAIT_SECONDS = 30
CHECKPOINT_SECONDS = 0.25  # 500 watches write less in that time than starts one at a commit


def configure(connection: sqlite3.Connection, _: Any) -> None:
    connection.isolation_level = None
    # Otherwise one damaged byte fails every query that meets its row.
    connection.text_factory = lambda stored: stored.decode(errors="replace")
    connection.execute(f"PRAGMA busy_timeout={LOCK_WAIT_SECONDS * 1000}")
    # Without fullfsync, a commit on macOS stops at the drive's cache.
    for pragma in ("foreign_keys=ON", "secure_delete=ON", "fullfsync=ON"):
        connection.execute(f"PRAGMA {pragma}")
    # Switching to WAL ignores the busy timeout, and two servers may open a new file at once.
    deadline = time.monotonic() + LOCK_WAIT_SECONDS
    while True:
        try:
            connection.execute("PRAGMA journal_mode=WAL")
            return
        except sqlite3.OperationalError as error:
            if "locked" not in str(error) or time.monotonic() > deadline:
                raise
            time.sleep(0.05)


def reopen_after_failure(context: ExceptionContext) -> None:
    """The file may have been moved away and back, and pooled connections would not notice."""
    if isinstance(context.original_exception, sqlite3.OperationalError):
        context.is_disconnect = True
