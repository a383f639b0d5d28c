"""Accounts and browser sessions, in SQLite."""

import hashlib
import secrets
import sqlite3
import time
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any

_PENDING_SECONDS = 15 * 60
_SIGNED_IN_SECONDS = 8 * 3600
_TABLES = (
    """CREATE TABLE IF NOT EXISTS accounts (
        person TEXT PRIMARY KEY, name TEXT UNIQUE, password BLOB, enrolled INTEGER DEFAULT 0)""",
    # A session with a `capture` has passed the password only, and is not signed in.
    """CREATE TABLE IF NOT EXISTS sessions (
        token BLOB PRIMARY KEY, person TEXT, capture TEXT, expires REAL)""",
)


@dataclass(frozen=True)
class Account:
    person: str
    """Its name in eegauth: random, so that the EEG is stored apart from who it belongs to."""
    name: str
    password: bytes
    enrolled: bool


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
        self._run("DELETE FROM sessions WHERE person = ?", person)
        self._run("DELETE FROM accounts WHERE person = ?", person)

    def open_session(self, person: str, awaited_capture: str | None = None) -> str:
        """Gives the token for the browser's cookie. Only its hash is stored."""
        token = secrets.token_urlsafe(32)
        now = time.time()
        expires = now + (_PENDING_SECONDS if awaited_capture else _SIGNED_IN_SECONDS)
        self._run("DELETE FROM sessions WHERE expires < ?", now)
        row = (_hashed(token), person, awaited_capture, expires)
        self._run("INSERT INTO sessions VALUES (?, ?, ?, ?)", *row)
        return token

    def take_pending_login(self, token: str) -> tuple[str, str] | None:
        """Its person and capture. One statement reads and deletes it, so it works once."""
        return self._run(
            "DELETE FROM sessions WHERE token = ? AND capture IS NOT NULL AND expires > ? "
            "RETURNING person, capture",
            _hashed(token),
            time.time(),
        )

    def signed_in(self, token: str) -> Account | None:
        return self._account(
            "SELECT accounts.* FROM accounts JOIN sessions USING (person) "
            "WHERE token = ? AND capture IS NULL AND expires > ?",
            _hashed(token),
            time.time(),
        )

    def close_session(self, token: str) -> None:
        self._run("DELETE FROM sessions WHERE token = ?", _hashed(token))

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
