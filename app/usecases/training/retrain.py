"""Carries out one training run: fit, store, rebuild the templates, switch over."""

import time
from contextlib import suppress

from app.platform.db.engine import UNREACHABLE
from app.platform.errors import Undecryptable, UnknownGallery
from app.platform.logs import log
from app.platform.parallel import fan_out
from app.records.audit import trail as audit
from app.records.galleries.queries import get_gallery
from app.records.models.recipe import served_pipeline
from app.records.models.store import sealed_arrays, sealed_cohort
from app.records.models.tables import Status, StoredModel
from app.usecases.context import Context
from app.usecases.training import runs
from app.usecases.training.activation import switching
from app.usecases.training.population import Population
from app.usecases.training.runs import Claim, ClaimLost
from core.common.errors import EegAuthError
from core.recognition.model import Model
from core.recognition.training import train

_FITTING_SHARE = 0.8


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
    pipeline = served_pipeline(gallery.channels, run.method, run.features, run.params)
    progress = _Progress(ctx, claim)
    with fan_out(ctx.settings):
        model = train(pipeline, population, run.target_far, progress.of_fitting)
    _store(ctx, claim, run, model, population)
    del model
    with switching(ctx, run, progress.of_templates) as session:
        finished = claim.held(session)
        finished.status, finished.progress, finished.finished_at = Status.READY, 1.0, time.time()
        audit.record(session, None, "train", gallery=run.gallery, model=run.id)
    log.info("A new model is active", extra={"fields": {"model": run.id}})


def _store(
    ctx: Context, claim: Claim, run: StoredModel, model: Model, population: Population
) -> None:
    arrays = sealed_arrays(ctx.vault, run, model)
    with ctx.db.write() as session:
        get_gallery(session, run.gallery, lock=True)
        held = claim.held(session)
        held.threshold = model.calibration.threshold
        held.validation = dict(model.calibration.validation)
        held.warnings = list(model.calibration.warnings)
        held.population, held.cohort_size = len(population), len(model.cohort)
        session.add(arrays)
        session.add_all(sealed_cohort(ctx.vault, run.id, model.cohort, population.intact(session)))


def _give_up(ctx: Context, claim: Claim, why: str) -> None:
    with suppress(ClaimLost, Undecryptable, *UNREACHABLE), ctx.db.write() as session:
        # After a key rotation the fault is this process's, and a restarted server resumes the run.
        ctx.vault.require_current(session)
        runs.fail(session, claim.held(session), why)


class _Progress:
    """Writes the run's progress in whole per cents, and never backwards."""

    def __init__(self, ctx: Context, claim: Claim) -> None:
        self._ctx = ctx
        self._claim = claim
        self._written = 0.0

    def of_fitting(self, done: float) -> None:
        self._write(done * _FITTING_SHARE)

    def of_templates(self, done: float) -> None:
        self._write(min(0.99, _FITTING_SHARE + done * (1 - _FITTING_SHARE)))

    def _write(self, progress: float) -> None:
        if round(progress, 2) > self._written:
            self._written = round(progress, 2)
            with self._ctx.db.write(synced=False) as session:
                self._claim.held(session).progress = self._written
