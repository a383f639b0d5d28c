"""Accounts and browser sessions, in SQLite."""

import hashlib
import secrets
import sqlite3
import time
from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any

_PENDING_SECONDS = 15 * 60
_SIGNED_IN_SECONDS = 8 * 3600
_PASSWORD_TRIES, _PASSWORD_WINDOW_SECONDS = 5, 15 * 60
_TABLES = (
    """CREATE TABLE IF NOT EXISTS accounts (
        person TEXT PRIMARY KEY, name TEXT UNIQUE, password BLOB, enrolled INTEGER DEFAULT 0)""",
    "CREATE TABLE IF NOT EXISTS password_tries (name TEXT, expires REAL)",
    # These have passed the password only. `captures` lists their tries with the headset.
    """CREATE TABLE IF NOT EXISTS pending_logins (
        token BLOB PRIMARY KEY, person TEXT, captures TEXT, expires REAL)""",
    """CREATE TABLE IF NOT EXISTS logins (
        token BLOB PRIMARY KEY, person TEXT, watch TEXT, expires REAL)""",
)


@dataclass(frozen=True)
class Account:
    person: str
    """Its name in eegauth: random, so that the EEG is stored apart from who it belongs to."""
    name: str
    password: bytes
    enrolled: bool
    watch: str | None = None
    """The capture that watches this browser's session."""


class Store:
    def __init__(self, path: Path) -> None:
        self._path = path
        for table in _TABLES:
            self._run(table)

    def add_account(self, name: str, password_hash: bytes) -> Account | None:
        """None if the name is taken."""
        return self._account(
            "INSERT OR IGNORE INTO accounts (person, name, password) VALUES (?, ?, ?) RETURNING *",
            secrets.token_hex(16),
            name,
            password_hash,
        )

    def find_account(self, name: str) -> Account | None:
        return self._account("SELECT * FROM accounts WHERE name = ?", name)

    def mark_enrolled(self, person: str) -> None:
        self._run("UPDATE accounts SET enrolled = 1 WHERE person = ?", person)

    def delete_account(self, person: str) -> None:
        for table in ("pending_logins", "logins", "accounts"):
            self._run(f"DELETE FROM {table} WHERE person = ?", person)

    def may_try_password(self, name: str) -> bool:
        """Counts the try before it is judged, so that parallel guesses gain nothing.

        Names without an account are counted too, or the limit would tell which exist.
        """
        now = time.time()
        self._run("DELETE FROM password_tries WHERE expires < ?", now)
        return bool(
            self._run(
                "INSERT INTO password_tries SELECT ?, ? "
                "WHERE (SELECT count(*) FROM password_tries WHERE name = ?) < ? RETURNING 1",
                name,
                now + _PASSWORD_WINDOW_SECONDS,
                name,
                _PASSWORD_TRIES,
            )
        )

    def forget_password_tries(self, name: str) -> None:
        self._run("DELETE FROM password_tries WHERE name = ?", name)

    def open_pending_login(self, person: str, captures: Sequence[str]) -> str:
        return self._open("pending_logins", person, " ".join(captures), _PENDING_SECONDS)

    def take_pending_login(self, token: str) -> tuple[Account, list[str]] | None:
        """Its account and captures. One statement reads and deletes it, so it works once."""
        row = self._run(
            "DELETE FROM pending_logins WHERE token = ? AND expires > ? RETURNING person, captures",
            _hashed(token),
            time.time(),
        )
        account = row and self._account("SELECT * FROM accounts WHERE person = ?", row[0])
        return (account, row[1].split()) if account else None

    def is_pending(self, token: str) -> bool:
        statement = "SELECT 1 FROM pending_logins WHERE token = ? AND expires > ?"
        return bool(self._run(statement, _hashed(token), time.time()))

    def open_session(self, person: str, watch: str | None) -> str:
        return self._open("logins", person, watch, _SIGNED_IN_SECONDS)

    def signed_in(self, token: str) -> Account | None:
        return self._account(
            "SELECT accounts.*, watch FROM accounts JOIN logins USING (person) "
            "WHERE token = ? AND expires > ?",
            _hashed(token),
            time.time(),
        )

    def close_session(self, token: str) -> None:
        for table in ("pending_logins", "logins"):
            self._run(f"DELETE FROM {table} WHERE token = ?", _hashed(token))

    def _open(self, table: str, person: str, detail: str | None, seconds: float) -> str:
        """Gives the token for the browser's cookie. Only its hash is stored."""
        token, now = secrets.token_urlsafe(32), time.time()
        self._run(f"DELETE FROM {table} WHERE expires < ?", now)
        row = (_hashed(token), person, detail, now + seconds)
        self._run(f"INSERT INTO {table} VALUES (?, ?, ?, ?)", *row)
        return token

    def _account(self, statement: str, *values: object) -> Account | None:
        row = self._run(statement, *values)
        return Account(*row) if row else None

    def _run(self, statement: str, *values: object) -> Any:
        """The first row, or None."""
        with closing(sqlite3.connect(self._path)) as connection, connection:
            rows = connection.execute(statement, values).fetchall()
        return rows[0] if rows else None


def _hashed(token: str) -> bytes:
    return hashlib.sha256(token.encode()).digest()
