"""Each server's tasks. They have a thread of their own, so that no training run delays them."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from app.platform.db.engine import UNREACHABLE
from app.platform.errors import Undecryptable, UnknownGallery
from app.platform.logs import log
from app.records.retries.idempotency import forget_expired
from app.usecases.captures import expiry
from app.usecases.context import Context
from app.usecases.maintenance.retention import apply_retention
from app.usecases.sign_in.tokens import sweep_sign_ins

_TICK_SECONDS = 1.0
_STOP_SECONDS = 5.0


def _finish_scrub(ctx: Context) -> None:
    ctx.db.scrub_if_due()


def _forget_old_answers(ctx: Context) -> None:
    with ctx.db.write(synced=False) as session:
        forget_expired(session)


_SECONDS_BETWEEN: dict[Callable[[Context], object], float] = {
    _finish_scrub: 0,
    expiry.sweep: 10,
    _forget_old_answers: 60,
    sweep_sign_ins: 60,
    apply_retention: 600,
}


class Housekeeper:
    def __init__(self, ctx: Context) -> None:
        self._ctx = ctx
        self._stopping = threading.Event()
        self._due_at = dict.fromkeys(_SECONDS_BETWEEN, 0.0)
        # The last process may have ended with a scrub still to do.
        ctx.db.scrub_soon()

    @contextmanager
    def running(self) -> Iterator[None]:
        thread = threading.Thread(target=self._loop, name="housekeeper", daemon=True)
        thread.start()
        try:
            yield
        finally:
            self._stopping.set()
            # Tasks are made of short transactions, so a long one may be abandoned.
            thread.join(_STOP_SECONDS)

    def run_due_tasks(self) -> None:
        for task, seconds in _SECONDS_BETWEEN.items():
            if time.monotonic() < self._due_at[task]:
                continue
            self._due_at[task] = time.monotonic() + seconds
            try:
                task(self._ctx)
            except (*UNREACHABLE, Undecryptable, UnknownGallery):
                pass  # Requests and /readyz report these; the next turn tries again.
            except Exception:
                log.exception("A task failed", extra={"fields": {"task": task.__name__}})

    def _loop(self) -> None:
        while not self._stopping.wait(_TICK_SECONDS):
            self.run_due_tasks()
