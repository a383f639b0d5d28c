"""Finds damaged JSON columns, which are not encrypted, and rebuilds them from what is."""

import time
from contextlib import suppress
from typing import Any, NamedTuple

from sqlalchemy import inspect, select
from sqlalchemy.orm import Session
from sqlalchemy.orm.attributes import flag_modified

from app.platform.db.base import Table
from app.platform.db.json_column import CheckedJson, is_damaged
from app.platform.errors import Undecryptable
from app.records.galleries.tables import Gallery
from app.records.keys.tables import ApiKey
from app.records.models import figures
from app.records.models.store import load_model
from app.records.models.tables import Status, StoredModel
from app.records.people.signals import open_signal
from app.records.people.tables import Person, StoredRecording
from app.usecases.context import Context
from app.usecases.integrity.findings import Finding
from app.usecases.integrity.quarantine import report_damage
from core.signal.clean_signal import CleanSignal


class DamagedColumn(NamedTuple):
    table: type[Table]
    row_id: str
    column: str

    @property
    def finding(self) -> Finding:
        return Finding(self.table.__tablename__, f"{self.row_id}/{self.column}")


def find(session: Session) -> list[DamagedColumn]:
    found = [
        DamagedColumn(mapper.class_, row_id, column.name)
        for mapper in Table.registry.mappers
        for column in mapper.columns
        if isinstance(column.type, CheckedJson)
        for row_id, value in session.execute(select(mapper.primary_key[0], column))
        if is_damaged(value)
    ]
    return sorted(found, key=lambda each: str(each.finding))


def repair(ctx: Context, damaged: DamagedColumn) -> None:
    """What cannot be rebuilt is emptied, and a key is revoked: its rights are no longer known."""
    with suppress(Undecryptable), ctx.db.write() as session:
        row = session.get(damaged.table, damaged.row_id, with_for_update=True)
        if row is None or not is_damaged(value := getattr(row, damaged.column)):
            return
        if (rebuilt := _rebuilt(ctx, session, row, damaged.column)) is None:
            nullable = inspect(damaged.table).columns[damaged.column].nullable
            setattr(row, damaged.column, None if nullable else value.copy())
        else:
            setattr(row, damaged.column, rebuilt)
        flag_modified(row, damaged.column)  # it may equal the empty value that was read
        if isinstance(row, ApiKey):
            row.revoked_at = row.revoked_at or time.time()
        outcome = "dropped" if rebuilt is None else "rebuilt"
        report_damage(session, None, None, damaged.finding, outcome)


def _rebuilt(ctx: Context, session: Session, row: Table, column: str) -> Any:
    if isinstance(row, StoredRecording):
        return list(_signal(ctx, session, row).bad_channels)
    if isinstance(row, StoredModel) and row.status == Status.READY:
        model = load_model(session, ctx.vault, row.id)
        figures.state(row, model.calibration)
        return dict(model.pipeline.params) if column == "params" else getattr(row, column)
    if isinstance(row, Gallery) and column == "params" and row.active_model:
        return dict(load_model(session, ctx.vault, row.active_model).pipeline.params)
    if isinstance(row, Gallery) and column == "channels":
        whole = select(StoredRecording).filter_by(damaged=False).join(Person)
        recording = session.scalar(whole.filter_by(gallery=row.name, key_lost=False).limit(1))
        return recording and list(_signal(ctx, session, recording).channels)
    return None


def _signal(ctx: Context, session: Session, recording: StoredRecording) -> CleanSignal:
    return open_signal(ctx.vault.cipher(session.get_one(Person, recording.person_id)), recording)
