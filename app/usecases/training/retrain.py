"""Carries out one training run: fit, store, rebuild the templates, switch over."""

import logging
import time
from contextlib import suppress

from sqlalchemy.orm import Session

from app.platform.db.engine import UNREACHABLE
from app.platform.errors import Undecryptable, UnknownGallery
from app.platform.logs import log
from app.platform.parallel import fan_out
from app.records.audit import trail as audit
from app.records.galleries.queries import get_gallery
from app.records.models import figures, left_out
from app.records.models.queue import queue_if_days_came_in, standing_target_far
from app.records.models.recipe import served_pipeline
from app.records.models.store import load_model, sealed_arrays, sealed_cohort
from app.records.models.tables import Activation, Status, StoredModel
from app.usecases.context import Context
from app.usecases.integrity.repair import repair_and_retry
from app.usecases.training import runs
from app.usecases.training.activation import switching
from app.usecases.training.population import Population
from app.usecases.training.progress import RunProgress
from app.usecases.training.runs import Claim, ClaimLost
from core.common.errors import EegAuthError, MissingPlugin
from core.recognition.filing.findings import Misfiled
from core.recognition.model import Model
from core.recognition.pipeline import Pipeline
from core.recognition.training import TrainedModel, train


def carry_out(ctx: Context, claim: Claim) -> None:
    """A database outage leaves the run unfinished, to be taken up again."""
    try:
        _train_and_switch(ctx, claim)
    except (ClaimLost, UnknownGallery):
        log.info("A training run was withdrawn", extra={"fields": {"model": claim.model_id}})
    except UNREACHABLE:
        log.error("Training lost the database", extra={"fields": {"model": claim.model_id}})
    except EegAuthError as error:
        _give_up(ctx, claim, error.detail)
    except Exception as error:
        log.exception("Training failed", extra={"fields": {"model": claim.model_id}})
        _give_up(ctx, claim, f"Training failed with {type(error).__name__}; the log says more.")


def _train_and_switch(ctx: Context, claim: Claim) -> None:
    with ctx.db.read() as session:
        run = claim.held(session)
        gallery = get_gallery(session, run.gallery)
        population = Population(ctx, session, gallery)
        asks_for_target = run.target_far not in (None, standing_target_far(session, gallery))
    pipeline = served_pipeline(gallery.channels, run.method, run.features, run.params)
    progress = RunProgress(ctx, claim)
    misfiled = population.leave_out_misfiled(pipeline, progress.of_screening)
    _list(ctx, claim, run, misfiled, population)
    model = _fit(ctx, run, pipeline, population, progress)
    _store(ctx, claim, run, model, population)
    why_held, grade = _why_held(run, model, asks_for_target), model.calibration.grade
    del model
    with ctx.db.write() if why_held else switching(ctx, run, progress.of_templates) as session:
        _finish(session, claim.held(session), why_held)
    fields = {"model": run.id, "grade": grade, "held": why_held}
    level = logging.WARNING if why_held or grade == "unfit" else logging.INFO
    log.log(level, f"A new model is {'held' if why_held else 'active'}", extra={"fields": fields})
    with ctx.db.write(synced=False) as session:
        queue_if_days_came_in(session, ctx.vault, get_gallery(session, run.gallery, lock=True))


def _list(
    ctx: Context, claim: Claim, run: StoredModel, misfiled: list[Misfiled], people: Population
) -> None:
    """Before the fit, which fails if too few people are left."""
    with ctx.db.write() as session:
        get_gallery(session, run.gallery, lock=True)
        left_out.put(session, claim.held(session).id, misfiled, people.ids)


def _fit(
    ctx: Context, run: StoredModel, pipeline: Pipeline, people: Population, progress: RunProgress
) -> TrainedModel:
    active = _active_model(ctx, run.gallery) if run.activate == Activation.IF_NO_WORSE else None
    with fan_out(ctx.settings):
        return train(
            pipeline,
            people,
            run.target_far,
            progress.of_fitting,
            max_far=run.max_far,
            enrolled=people.enrolled,
            returning=people.returning,
            unseen_frr=people.unseen_frr,
            active=active,
        )


@repair_and_retry
def _active_model(ctx: Context, gallery_name: str) -> Model | None:
    with ctx.db.read() as session:
        model_id = get_gallery(session, gallery_name).active_model
        with suppress(MissingPlugin):  # any model is better than one that cannot score
            return load_model(session, ctx.vault, model_id) if model_id else None
    return None


def _store(
    ctx: Context, claim: Claim, run: StoredModel, model: TrainedModel, population: Population
) -> None:
    arrays = sealed_arrays(ctx.vault, run, model)
    with ctx.db.write() as session:
        get_gallery(session, run.gallery, lock=True)
        row = claim.held(session)
        figures.state(row, model.calibration)
        row.population, row.cohort_size = len(population), len(model.cohort)
        intact = population.intact(session)
        session.add(arrays)
        session.add_all(sealed_cohort(ctx.vault, run.id, model.cohort, intact))


def _why_held(run: StoredModel, model: TrainedModel, asks_for_target: bool) -> str | None:
    """Whoever names a new target_far means to have it, even if that makes the model unfit."""
    if run.activate == Activation.NEVER:
        return "The retrain asked for it not to be activated."
    return model.worse_than_active or (None if asks_for_target else model.less_fit_than_active)


def _finish(session: Session, run: StoredModel, why_held: str | None) -> None:
    run.status, run.progress, run.finished_at = Status.READY, 1.0, time.time()
    run.held = why_held
    outcome = "held" if why_held else "ok"
    audit.record(session, None, "train", gallery=run.gallery, outcome=outcome, model=run.id)


def _give_up(ctx: Context, claim: Claim, why: str) -> None:
    with suppress(ClaimLost, Undecryptable, *UNREACHABLE), ctx.db.write() as session:
        # After a key rotation the fault is this process's, and a restarted server resumes the run.
        ctx.vault.require_current(session)
        runs.fail(session, claim.held(session), why)
