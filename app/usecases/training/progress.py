"""How far a training run has come."""

from app.usecases.context import Context
from app.usecases.training.runs import Claim

_SCREENED, _FITTED = 0.1, 0.8


class RunProgress:
    """Writes the run's progress in whole per cents, and never backwards."""

    def __init__(self, ctx: Context, claim: Claim) -> None:
        self._ctx = ctx
        self._claim = claim
        self._written = 0.0

    def of_screening(self, done: float) -> None:
        self._write(done * _SCREENED)

    def of_fitting(self, done: float) -> None:
        self._write(_SCREENED + done * (_FITTED - _SCREENED))

    def of_templates(self, done: float) -> None:
        self._write(min(0.99, _FITTED + done * (1 - _FITTED)))

    def _write(self, progress: float) -> None:
        if round(progress, 2) > self._written:
            self._written = round(progress, 2)
            with self._ctx.db.write(synced=False) as session:
                self._claim.held(session).progress = self._written
