"""The queue of training runs. It lives in the database, so any server can take a run up.

A claim is a run's id and attempt number. Its holder writes a heartbeat; when that stops, the run
goes back in the queue under the next attempt, and whatever the old holder does is refused.
"""

import time
from dataclasses import dataclass

from sqlalchemy import Update, delete, select, update
from sqlalchemy.orm import Session

from app.platform.db.base import new_id
from app.platform.db.engine import Database
from app.platform.errors import NoModel
from app.records.audit import trail as audit
from app.records.galleries.queries import get_gallery
from app.records.galleries.tables import Gallery
from app.records.models.recipe import served_pipeline
from app.records.models.store import cohort_left
from app.records.models.tables import PENDING, CohortEntry, ModelArrays, Status, StoredModel
from app.records.people.queries import people_needed
from app.records.templates.tables import StoredTemplate
from app.usecases.context import Context
from core.recognition.pipeline import Pipeline
from core.recognition.training import MIN_PEOPLE

SILENT_SECONDS = 15.0
MAX_ATTEMPTS = 3
_COHORT_SHARE_NEEDED = 0.75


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


def queue(
    ctx: Context, session: Session, gallery: Gallery, pipeline: Pipeline, target_far: float | None
) -> StoredModel:
    """With the gallery locked. An equal run that has not started yet serves this request too."""
    wanted = (pipeline.method, pipeline.features, pipeline.params, target_far)
    for run in _pending(session, gallery.name):
        waiting = run.status == Status.QUEUED
        if waiting and (run.method, run.features, run.params, run.target_far) == wanted:
            return run
    run = StoredModel(
        id=new_id(),
        gallery=gallery.name,
        status=Status.QUEUED,
        method=pipeline.method,
        features=pipeline.features,
        params=dict(pipeline.params),
        target_far=target_far,
    )
    run.wrapped_key = ctx.vault.new_key(session, run.key_row)
    session.add(run)
    session.flush()
    return run


def queue_if_needed(ctx: Context, session: Session, gallery: Gallery) -> bool:
    """Queue the first model, or a successor to one that has lost much of its cohort.

    Scores are normalised by the cohort, so as it is erased more impostors pass the threshold.
    """
    target_far = gallery.target_far
    if gallery.active_model is not None:
        active = session.get_one(StoredModel, gallery.active_model)
        if cohort_left(session, active) >= _COHORT_SHARE_NEEDED * active.cohort_size:
            return False
        target_far = active.target_far
    if _pending(session, gallery.name) or people_needed(session, gallery):
        return False
    pipeline = served_pipeline(gallery.channels, gallery.method, gallery.features, gallery.params)
    run = queue(ctx, session, gallery, pipeline, target_far)
    audit.record(session, None, "retrain", gallery=gallery.name, model=run.id)
    return True


def no_model(session: Session, gallery: Gallery) -> NoModel:
    """Says what the gallery's first model is waiting for."""
    if needed := people_needed(session, gallery):
        why = (
            f"It trains by itself at {MIN_PEOPLE} people: enroll {needed} more, "
            "or add them as background."
        )
    elif _pending(session, gallery.name):
        why = "The first one is training: try again shortly."
    else:
        why = "Training failed: GET /v1/admin/models says why."
    return NoModel(f"The gallery '{gallery.name}' has no model yet. {why}", people_needed=needed)


def claim_next(db: Database) -> Claim | None:
    """Runs of one gallery go one at a time, oldest first."""
    with db.read() as session:
        firsts = {run.gallery: run for run in reversed(_pending(session))}
    for run in sorted(firsts.values(), key=lambda run: run.created_at):
        if _is_free(run) and (claim := _claim(db, run.gallery)):
            return claim
    return None


def beat(db: Database, claim: Claim) -> None:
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
    for table in (StoredTemplate, CohortEntry, ModelArrays):
        session.execute(delete(table).filter_by(model_id=model_id))


def _pending(session: Session, gallery_name: str | None = None) -> list[StoredModel]:
    query = select(StoredModel).where(StoredModel.status.in_(PENDING))
    if gallery_name is not None:
        query = query.where(StoredModel.gallery == gallery_name)
    return list(session.scalars(query.order_by(StoredModel.created_at, StoredModel.id)))


def _is_free(run: StoredModel) -> bool:
    return time.time() - (run.heartbeat_at or 0) > SILENT_SECONDS


def _claim(db: Database, gallery_name: str) -> Claim | None:
    with db.write() as session:
        get_gallery(session, gallery_name, lock=True)
        pending = _pending(session, gallery_name)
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
