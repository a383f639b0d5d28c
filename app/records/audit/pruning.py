"""The one way in which entries leave the audit trail."""

import time
from datetime import UTC, datetime

from sqlalchemy import delete, insert, select
from sqlalchemy.orm import Session

from app.platform.db.engine import Database
from app.records.audit import trail
from app.records.audit.tables import AuditEntry, AuditPruning

# On SQLite every login waits for a batch.
_BATCH = 500
_PAUSE_SECONDS = 0.01


def prune(db: Database, before: float) -> None:
    """Delete the entries older than this time, and say so in the trail."""
    oldest = select(AuditEntry.time).order_by(AuditEntry.id).limit(1)
    with db.read() as session:
        if (session.scalar(oldest) or before) >= before:
            return
    with db.write() as session:
        cutoff = datetime.fromtimestamp(before, UTC).isoformat(timespec="seconds")
        trail.record(session, None, "prune_audit", gallery=None, target=cutoff)
    while True:
        with db.write(synced=False) as session:
            if not _delete_batch(session, before):
                break
        time.sleep(_PAUSE_SECONDS)
    db.scrub_soon()


def _delete_batch(session: Session, before: float) -> int:
    batch = select(AuditEntry.id).order_by(AuditEntry.id).limit(_BATCH)
    connection = session.connection()
    connection.execute(insert(AuditPruning), {"cutoff": before})
    old = delete(AuditEntry).where(AuditEntry.id.in_(batch), AuditEntry.time < before)
    deleted = connection.execute(old).rowcount
    connection.execute(delete(AuditPruning))
    return deleted
