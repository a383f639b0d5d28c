"""Finds out whether the database takes writes. On a full disk it still answers every read."""

import os
import shutil
import time
from pathlib import Path

from sqlalchemy import Connection, delete, insert
from sqlalchemy.orm import Mapped, mapped_column

from app.platform.db.base import Table, new_id
from app.platform.errors import DiskFull

# About one enrollment. A few bytes may still fit where no real write does.
_USEFUL_BYTES = 2**20
_TRUSTED_SECONDS = 1.0


class TrialWrite(Table):
    """Always empty: each row is deleted by the transaction that wrote it."""

    __tablename__ = "trial_writes"

    id: Mapped[str] = mapped_column(primary_key=True)
    filler: Mapped[bytes]


class WriteCheck:
    def __init__(self) -> None:
        self.in_doubt = False
        self._succeeded_at = float("-inf")

    def note_success(self) -> None:
        self._succeeded_at = time.monotonic()

    def is_due(self) -> bool:
        return self.in_doubt or time.monotonic() - self._succeeded_at > _TRUSTED_SECONDS

    def try_writing(self, connection: Connection) -> None:
        row_id, filler = new_id(), os.urandom(_USEFUL_BYTES if self.in_doubt else 1)
        connection.execute(insert(TrialWrite), {"id": row_id, "filler": filler})
        connection.execute(delete(TrialWrite).filter_by(id=row_id))


def require_free_space(file: Path) -> None:
    if file.exists() and shutil.disk_usage(file).free < _USEFUL_BYTES:
        raise DiskFull
