"""A backup is a zip: `manifest.json`, and one file of JSON lines per table.

Encrypted columns stay encrypted, as base64. It restores into either kind of database, and into
later releases: the tables are rebuilt at the backup's own revision, filled, then migrated.
"""

import base64
import json
import os
import zipfile
import zlib
from collections.abc import Container, Iterator
from itertools import islice
from pathlib import Path
from typing import Any

from sqlalchemy import Connection, LargeBinary, MetaData, Table, func, select
from sqlalchemy.orm import Session

from app.platform.db.engine import Database
from app.platform.db.schema import drop_schema, migrate, require_current_schema, revision_of
from app.platform.errors import CannotStart
from app.platform.settings import Settings
from app.platform.vault.master_key import open_vault
from app.records.audit import trail as audit
from app.records.audit.tables import AuditEntry
from app.records.tables import METADATA


def write_backup(database: Database, path: Path) -> int:
    """Says how many people it holds. The file appears whole or not at all."""
    if path.exists() and not zipfile.is_zipfile(path):
        raise CannotStart(f"{path} exists, and is not an earlier backup. Choose another name.")
    partial = path.with_name(path.name + ".partial")
    with database.snapshot() as connection:
        require_current_schema(connection)
        try:
            descriptor = os.open(partial, os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o600)
            with os.fdopen(descriptor, "wb") as file:
                with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
                    rows = {t.name: _dump(connection, t, archive) for t in METADATA.sorted_tables}
                    manifest = {"revision": revision_of(connection), "rows": rows}
                    archive.writestr("manifest.json", json.dumps(manifest))
                file.flush()
                os.fsync(file.fileno())
            partial.replace(path)
        finally:
            partial.unlink(missing_ok=True)
    with database.write() as session:
        audit.record(session, None, "backup", gallery=None)
    return rows["people"]


def restore_backup(database: Database, settings: Settings, path: Path) -> int:
    """Into a database that holds no one yet, in one transaction. Says how many people came back."""
    try:
        with zipfile.ZipFile(path) as archive, database.exclusive() as connection:
            manifest = json.loads(archive.read("manifest.json"))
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


def _tables(connection: Connection, names: Container[str]) -> list[Table]:
    """As they are in this database, parents first."""
    found = MetaData()
    found.reflect(connection, only=lambda name, _: name in names)
    return found.sorted_tables


def _require_unused(connection: Connection) -> None:
    """Whatever users store, they store with a key, and the audit trail has it."""
    by_a_key = select(AuditEntry.id).where(AuditEntry.key_id.is_not(None)).limit(1)
    if revision_of(connection) and connection.scalar(by_a_key):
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
            line = json.dumps(dict(row), default=lambda value: base64.b64encode(value).decode())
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
