"""Queues training runs: when an admin asks, and when a gallery needs one."""

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.platform.db.base import new_id
from app.platform.errors import NoModel
from app.platform.vault.vault import Vault
from app.records.audit import trail as audit
from app.records.galleries.tables import Gallery
from app.records.models.recipe import served_pipeline
from app.records.models.store import cohort_left
from app.records.models.tables import PENDING, Activation, Status, StoredModel
from app.records.people.queries import people_needed
from core.common.errors import InvalidRequest, MissingPlugin
from core.recognition.pipeline import Pipeline
from core.recognition.training import MIN_PEOPLE, is_retrain_due

_COHORT_SHARE_NEEDED = 0.75


def queue(
    session: Session,
    vault: Vault,
    gallery: Gallery,
    pipeline: Pipeline,
    target_far: float | None,
    activate: Activation,
) -> StoredModel:
    """With the gallery locked. An equal run that has not started yet serves this request too."""
    wanted = {
        "status": Status.QUEUED,
        "method": pipeline.method,
        "features": pipeline.features,
        "params": dict(pipeline.params),
        "target_far": target_far,
        "max_far": gallery.max_far,
        "activate": activate,
    }
    for run in pending_runs(session, gallery.name):
        if all(getattr(run, field) == value for field, value in wanted.items()):
            return run
    run = StoredModel(id=new_id(), gallery=gallery.name, **wanted)
    if newest := _newest(session, gallery):
        run.known_days = newest.known_days + newest.new_days
    run.wrapped_key = vault.new_key(session, run.key_row)
    session.add(run)
    session.flush()
    return run


def standing_target_far(session: Session, gallery: Gallery) -> float | None:
    """The gallery's, else the active model's: a plain retrain must not loosen the threshold."""
    active = session.get(StoredModel, gallery.active_model or "")
    return gallery.target_far or (active.target_far if active else None)


def queue_own_run(
    session: Session, vault: Vault, gallery: Gallery, target_far: float | None
) -> bool:
    """A run that no one asked for, unless one is under way or the people are too few."""
    if pending_runs(session, gallery.name) or people_needed(session, gallery):
        return False
    try:
        pipeline = served_pipeline(
            gallery.channels, gallery.method, gallery.features, gallery.params
        )
    except (InvalidRequest, MissingPlugin):
        return False  # a plug-in that is gone must not stop an erasure
    run = queue(session, vault, gallery, pipeline, target_far, Activation.IF_NO_WORSE)
    audit.record(session, None, "retrain", gallery=gallery.name, model=run.id)
    return True


def queue_if_needed(session: Session, vault: Vault, gallery: Gallery) -> bool:
    """Queue the first model, or a successor to one that has lost much of its cohort.

    Scores are normalised by the cohort, so as it is erased more impostors pass the threshold.
    """
    active = session.get(StoredModel, gallery.active_model or "")
    if active and _has_its_cohort(session, active):
        return False
    # Another run on much the same people would be held too.
    if (held := _newest_if_held(session, gallery)) and _has_its_cohort(session, held):
        return False
    return queue_own_run(session, vault, gallery, standing_target_far(session, gallery))


def count_new_day(session: Session, vault: Vault, gallery: Gallery) -> None:
    """With the gallery locked, when someone has added a day after their first."""
    if newest := _newest(session, gallery):
        newest.known_days += newest.status == Status.QUEUED
        newest.new_days += newest.status != Status.QUEUED
        queue_if_days_came_in(session, vault, gallery)


def queue_if_days_came_in(session: Session, vault: Vault, gallery: Gallery) -> bool:
    newest = _newest(session, gallery) if gallery.auto_retrain else None
    if newest is None or not is_retrain_due(newest.new_days, newest.known_days):
        return False
    return queue_own_run(session, vault, gallery, standing_target_far(session, gallery))


def no_model(session: Session, gallery: Gallery) -> NoModel:
    """Says what the gallery's first model is waiting for."""
    if needed := people_needed(session, gallery):
        why = (
            f"It trains by itself at {MIN_PEOPLE} people: enroll {needed} more, "
            "or add them as background."
        )
    elif pending_runs(session, gallery.name):
        why = "The first one is training: try again shortly."
    elif _newest_if_held(session, gallery):
        why = "One is ready, and waits for an admin to activate it."
    else:
        why = "Training failed: GET /v1/admin/models says why."
    return NoModel(f"The gallery '{gallery.name}' has no model yet. {why}", people_needed=needed)


def pending_runs(session: Session, gallery_name: str | None = None) -> list[StoredModel]:
    query = select(StoredModel).where(StoredModel.status.in_(PENDING))
    if gallery_name is not None:
        query = query.where(StoredModel.gallery == gallery_name)
    return list(session.scalars(query.order_by(StoredModel.created_at, StoredModel.id)))


def _has_its_cohort(session: Session, model: StoredModel) -> bool:
    return cohort_left(session, model) >= _COHORT_SHARE_NEEDED * model.cohort_size


def _newest(session: Session, gallery: Gallery) -> StoredModel | None:
    runs = select(StoredModel).filter_by(gallery=gallery.name)
    return session.scalar(runs.order_by(StoredModel.created_at.desc()).limit(1))


def _newest_if_held(session: Session, gallery: Gallery) -> StoredModel | None:
    ready = select(StoredModel).filter_by(gallery=gallery.name, status=Status.READY)
    newest = session.scalar(ready.order_by(StoredModel.created_at.desc()).limit(1))
    return newest if newest and newest.held else None
