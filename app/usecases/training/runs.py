"""Claims on training runs. The queue lives in the database, so any server can take a run up.

A claim is a run's id and attempt number. Its holder writes a heartbeat; when that stops, the run
goes back in the queue under the next attempt, and whatever the old holder does is refused.
"""

import time
from dataclasses import dataclass

from sqlalchemy import Update, delete, update
from sqlalchemy.orm import Session

from app.platform.db.engine import Database
from app.records.audit import trail as audit
from app.records.galleries.queries import get_gallery
from app.records.models.queue import pending_runs
from app.records.models.tables import (
    CohortEntry,
    EasilyMatched,
    ImpostorRow,
    ModelArrays,
    Status,
    StoredModel,
)
from app.records.templates.tables import StoredTemplate

SILENT_SECONDS = 15.0
MAX_ATTEMPTS = 3


class ClaimLost(Exception):
    """The run was taken over, deleted or finished by someone else."""


@dataclass(frozen=True)
class Claim:
    model_id: str
    attempt: int

    def held(self, session: Session) -> StoredModel:
        """The run's row, locked."""
        run = session.get(StoredModel, self.model_id, with_for_update={"key_share": True})
        if run is None or (run.status, run.attempt) != (Status.TRAINING, self.attempt):
            raise ClaimLost
        return run

    def update(self) -> Update:
        return update(StoredModel).filter_by(
            id=self.model_id, attempt=self.attempt, status=Status.TRAINING
        )


def claim_next(db: Database) -> Claim | None:
    """Runs of one gallery go one at a time, oldest first."""
    with db.read() as session:
        firsts = {run.gallery: run for run in reversed(pending_runs(session))}
    for run in sorted(firsts.values(), key=lambda run: run.created_at):
        if _is_free(run) and (claim := _claim(db, run.gallery)):
            return claim
    return None


def heartbeat(db: Database, claim: Claim) -> None:
    with db.write(synced=False) as session:
        session.execute(claim.update().values(heartbeat_at=time.time()))


def release(db: Database, claim: Claim) -> None:
    """Hand an unfinished run back, to be taken up without waiting for its silence to be noticed."""
    with db.write() as session:
        session.execute(claim.update().values(heartbeat_at=None))


def fail(session: Session, run: StoredModel, why: str) -> None:
    _discard_results(session, run.id)
    run.status, run.error, run.finished_at = Status.FAILED, why, time.time()
    audit.record(session, None, "train", gallery=run.gallery, outcome="failed", model=run.id)


def _discard_results(session: Session, model_id: str) -> None:
    """Remove what an unfinished run has stored."""
    for table in (StoredTemplate, CohortEntry, ModelArrays, ImpostorRow, EasilyMatched):
        session.execute(delete(table).filter_by(model_id=model_id))


def _is_free(run: StoredModel) -> bool:
    return time.time() - (run.heartbeat_at or 0) > SILENT_SECONDS


def _claim(db: Database, gallery_name: str) -> Claim | None:
    with db.write() as session:
        get_gallery(session, gallery_name, lock=True)
        pending = pending_runs(session, gallery_name)
        if not pending or not _is_free(run := pending[0]):
            return None
        if run.attempt >= MAX_ATTEMPTS:
            why = f"Training was cut off {run.attempt} times. Check the server's memory and log."
            fail(session, run, why)
            return None
        _discard_results(session, run.id)
        run.status, run.progress, run.attempt = Status.TRAINING, 0.0, run.attempt + 1
        run.started_at = run.heartbeat_at = time.time()
        return Claim(run.id, run.attempt)
