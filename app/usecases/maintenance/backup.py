"""A backup is a zip: `manifest.json`, and one file of JSON lines per table.

Encrypted columns stay encrypted, as base64. It restores into either kind of database, and into
later releases: the tables are rebuilt at the backup's own revision, filled, then migrated.
"""

import base64
import json
import os
import tempfile
import zipfile
import zlib
from collections.abc import Container, Iterator
from contextlib import contextmanager, suppress
from itertools import islice
from pathlib import Path
from typing import IO, Any

from sqlalchemy import Connection, LargeBinary, MetaData, Table, func, select
from sqlalchemy.orm import Session

from app.platform.db.engine import UNREACHABLE, Database
from app.platform.db.json_column import is_damaged
from app.platform.db.schema import drop_schema, migrate, require_current_schema, revision_of
from app.platform.disk import flush_to_disk
from app.platform.errors import CannotStart
from app.platform.logs import log
from app.platform.settings import Settings
from app.platform.vault.master_key import open_vault
from app.records.audit import trail as audit
from app.records.audit.tables import AuditEntry
from app.records.tables import METADATA

_MANIFEST = "manifest.json"
# A capture's signal is deleted within minutes, and must not live on in a backup.
# Nor may a restore bring back an authorization code that has been used since.
_SHORT_LIVED = (
    "captures",
    "capture_pieces",
    "watch_data",
    "sign_ins",
    "trial_writes",
    "audit_pruning",
)


def write_backup(database: Database, path: Path) -> int:
    """Says how many people it holds. The file appears whole or not at all."""
    if path.exists() and not _is_backup(path):
        raise CannotStart(f"{path} exists, and is not an earlier backup. Choose another name.")
    try:
        with database.snapshot() as connection:
            require_current_schema(connection)
            with _replacing(path) as file:
                rows = _write_archive(connection, file)
    except OSError as error:
        raise CannotStart(f"Cannot write {path}: {error.strerror}.") from error
    finally:
        # The snapshot has kept whoever was erased meanwhile in SQLite's log.
        database.scrub()
    try:
        with database.write() as session:
            audit.record(session, None, "backup", gallery=None)
    except UNREACHABLE as error:
        # A database that takes no more writes is just when a backup is needed.
        cause = getattr(error, "orig", error)
        log.warning("The backup is whole, but the audit trail could not record it: %s", cause)
    return rows["people"]


def restore_backup(database: Database, settings: Settings, path: Path) -> int:
    """Into a database that holds no one yet, in one transaction. Says how many people came back."""
    try:
        with zipfile.ZipFile(path) as archive, database.exclusive() as connection:
            manifest = json.loads(archive.read(_MANIFEST))
            _require_unused(connection)
            drop_schema(connection)
            migrate(connection, manifest["revision"])
            for table in _tables(connection, manifest["rows"]):
                _fill(connection, table, archive)
            migrate(connection)
            with Session(connection) as session:
                open_vault(session, settings)
                audit.record(session, None, "restore", gallery=None)
            return int(manifest["rows"]["people"])
    except (zipfile.BadZipFile, zlib.error, KeyError, ValueError) as error:
        raise CannotStart(f"{path} is not a whole eegauth backup; nothing was changed.") from error


def _is_backup(path: Path) -> bool:
    # Whatever the attempt to read it trips on, it is not ours.
    with suppress(Exception), zipfile.ZipFile(path) as archive:
        manifest = json.loads(archive.read(_MANIFEST))
        listed = {_MANIFEST, *(f"{table}.jsonl" for table in manifest["rows"])}
        return "keyring.jsonl" in listed and listed == set(archive.namelist())
    return False


@contextmanager
def _replacing(path: Path) -> Iterator[IO[bytes]]:
    descriptor, name = tempfile.mkstemp(".partial", f"{path.name}.", path.parent)
    partial = Path(name)
    try:
        with os.fdopen(descriptor, "wb") as file:
            yield file
            flush_to_disk(file)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def _write_archive(connection: Connection, file: IO[bytes]) -> dict[str, int]:
    tables = [table for table in METADATA.sorted_tables if table.name not in _SHORT_LIVED]
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        rows = {table.name: _dump(connection, table, archive) for table in tables}
        archive.writestr(_MANIFEST, json.dumps({"revision": revision_of(connection), "rows": rows}))
    return rows


def _tables(connection: Connection, names: Container[str]) -> list[Table]:
    """As they are in this database, parents first."""
    found = MetaData()
    found.reflect(connection, only=lambda name, _: name in names)
    return found.sorted_tables


def _require_unused(connection: Connection) -> None:
    """Whatever users store, they store with a key, and the audit trail has it or is pruned."""
    used = AuditEntry.key_id.is_not(None) | (AuditEntry.action == "prune_audit")
    if revision_of(connection) and connection.scalar(select(AuditEntry.id).where(used).limit(1)):
        raise CannotStart(
            "This database is in use, and restoring would lose what it holds. Point "
            "EEGAUTH_HOME or EEGAUTH_DATABASE_URL at an empty one."
        )


def _rows_at_once(table: Table) -> int:
    return 1 if table.name in ("recordings", "model_arrays") else 200


def _dump(connection: Connection, table: Table, archive: zipfile.ZipFile) -> int:
    count = 0
    rows = connection.execute(select(table).execution_options(yield_per=_rows_at_once(table)))
    with archive.open(f"{table.name}.jsonl", "w", force_zip64=True) as member:
        for row in rows.mappings():
            # Read as empty, a damaged value would be restored as a sound one.
            values = {name: "damaged" if is_damaged(v) else v for name, v in row.items()}
            line = json.dumps(values, default=lambda value: base64.b64encode(value).decode())
            member.write(line.encode() + b"\n")
            count += 1
    return count


def _fill(connection: Connection, table: Table, archive: zipfile.ZipFile) -> None:
    rows = _rows(table, archive)
    while batch := list(islice(rows, _rows_at_once(table))):
        connection.execute(table.insert(), batch)
    serial = table.autoincrement_column
    if serial is not None and connection.dialect.name == "postgresql":
        sequence = func.pg_get_serial_sequence(table.name, serial.name)
        connection.execute(select(func.setval(sequence, func.max(serial))))


def _rows(table: Table, archive: zipfile.ZipFile) -> Iterator[dict[str, Any]]:
    binary = [column.name for column in table.columns if isinstance(column.type, LargeBinary)]
    with archive.open(f"{table.name}.jsonl") as member:
        for line in member:
            row = json.loads(line)
            yield row | {name: base64.b64decode(row[name]) for name in binary if row[name]}
