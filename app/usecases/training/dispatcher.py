"""Each server's background thread: takes up queued training runs."""

import json
import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from pydantic import SecretStr
from sqlalchemy import select

from app.platform.db.engine import UNREACHABLE, Database
from app.platform.errors import Undecryptable, UnknownGallery
from app.platform.logs import log
from app.records.models.tables import StoredModel
from app.usecases.context import Context
from app.usecases.training import runs
from app.usecases.training.runs import Claim, ClaimLost
from eegauth._launch import command_for

_POLL_SECONDS = 1.0
_STALLED = (
    "Training made no progress, and was stopped. Check the server's log and retrain; on a slow "
    "machine, raise EEGAUTH_TRAINING_STALL_SECONDS."
)


class Dispatcher:
    def __init__(self, ctx: Context) -> None:
        self.ctx = ctx
        self._stopping = threading.Event()

    @contextmanager
    def running(self) -> Iterator[None]:
        thread = threading.Thread(target=self._loop, name="dispatcher", daemon=True)
        thread.start()
        try:
            yield
        finally:
            self._stopping.set()
            self.ctx.run_queued.set()
            thread.join()

    def train(self, claim: Claim) -> None:
        """Start the trainer, and keep the claim alive for as long as it works."""
        command = [*command_for("app.entrypoints.trainer"), claim.model_id]
        with subprocess.Popen(
            [*command, str(claim.attempt)], stdin=subprocess.PIPE, bufsize=0, start_new_session=True
        ) as trainer:
            assert trainer.stdin is not None
            settings = json.dumps(self.ctx.settings.model_dump(), default=_reveal)
            trainer.stdin.write(settings.encode() + b"\n")
            try:
                stalled = self._watch(trainer, claim)
            finally:
                _end(trainer)
        if stalled:
            log.error("Training made no progress", extra={"fields": {"model": claim.model_id}})
            with suppress(ClaimLost), self.ctx.db.write() as session:
                runs.fail(session, claim.held(session), _STALLED)

    def _watch(self, trainer: subprocess.Popen[bytes], claim: Claim) -> bool:
        """Until the trainer ends, the server stops or the run stalls. Says whether it stalled."""
        pace = _Pace(self.ctx.settings.training_stall_seconds)
        while not self._stopping.is_set():
            with suppress(subprocess.TimeoutExpired):
                trainer.wait(_POLL_SECONDS)
                break
            if pace.has_stalled(self.ctx.db, claim):
                return True
            with suppress(*UNREACHABLE):
                runs.heartbeat(self.ctx.db, claim)
        return False

    def _loop(self) -> None:
        while not self._stopping.is_set():
            self.ctx.run_queued.clear()
            try:
                if self._take_up_a_run():
                    continue
            except (*UNREACHABLE, Undecryptable, UnknownGallery):
                pass  # Requests and /readyz report these; the next poll tries again.
            except Exception:
                log.exception("The dispatcher failed")
            if not self._stopping.is_set():
                self.ctx.run_queued.wait(_POLL_SECONDS)

    def _take_up_a_run(self) -> bool:
        with self.ctx.db.read() as session:
            self.ctx.vault.require_current(session)
        claim = runs.claim_next(self.ctx.db)
        if claim is None:
            return False
        try:
            self.train(claim)
        finally:
            runs.release(self.ctx.db, claim)
        return True


class _Pace:
    """Tells when a run has stood still for too long. A long run gets longer."""

    def __init__(self, stall_seconds: float) -> None:
        self._stall_seconds = stall_seconds
        self._started_at = self._moved_at = time.monotonic()
        self._progress = 0.0

    def has_stalled(self, db: Database, claim: Claim) -> bool:
        try:
            with db.read() as session:
                query = select(StoredModel.progress).filter_by(id=claim.model_id)
                progress = session.scalar(query) or 0.0
        except UNREACHABLE:
            return False
        if progress != self._progress:
            self._progress, self._moved_at = progress, time.monotonic()
        allowed = max(self._stall_seconds, self._moved_at - self._started_at)
        return time.monotonic() - self._moved_at > allowed


def _end(trainer: subprocess.Popen[bytes]) -> None:
    """By force: one that hangs would never notice that its input has closed."""
    if trainer.poll() is None:
        if sys.platform == "win32":
            trainer.kill()
        else:
            os.killpg(trainer.pid, signal.SIGKILL)


def _reveal(value: object) -> str:
    return value.get_secret_value() if isinstance(value, SecretStr) else str(value)
