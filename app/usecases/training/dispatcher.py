"""Each server's background thread: takes up queued training runs, and tidies up."""

import json
import subprocess
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from pydantic import SecretStr

from app.platform.db.engine import UNREACHABLE
from app.platform.errors import Undecryptable, UnknownGallery
from app.platform.logs import log
from app.records.retries.idempotency import forget_expired
from app.usecases.context import Context
from app.usecases.training import runs
from app.usecases.training.runs import Claim
from eegauth._launch import command_for

_POLL_SECONDS = 1.0
_TIDY_SECONDS = 60.0


class Dispatcher:
    def __init__(self, ctx: Context) -> None:
        self.ctx = ctx
        self._stopping = threading.Event()
        self._tidied_at = time.monotonic()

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
        command = [*command_for("app.entrances.trainer"), claim.model_id]
        with subprocess.Popen(
            [*command, str(claim.attempt)], stdin=subprocess.PIPE, bufsize=0, start_new_session=True
        ) as trainer:
            assert trainer.stdin is not None
            settings = json.dumps(self.ctx.settings.model_dump(), default=_reveal)
            trainer.stdin.write(settings.encode() + b"\n")
            while not self._stopping.is_set():
                with suppress(subprocess.TimeoutExpired):
                    trainer.wait(_POLL_SECONDS)
                    return
                with suppress(*UNREACHABLE):
                    runs.beat(self.ctx.db, claim)

    def _loop(self) -> None:
        while not self._stopping.is_set():
            self.ctx.run_queued.clear()
            try:
                if self._take_up_a_run():
                    continue
                self._tidy()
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

    def _tidy(self) -> None:
        if time.monotonic() - self._tidied_at > _TIDY_SECONDS:
            self._tidied_at = time.monotonic()
            with self.ctx.db.write() as session:
                forget_expired(session)


def _reveal(value: object) -> str:
    return value.get_secret_value() if isinstance(value, SecretStr) else str(value)
