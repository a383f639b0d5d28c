"""What `fit` and `evaluate` share: their checks, their progress, and their worker processes."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from numbers import Integral, Real
from typing import Any, TypeAlias

from joblib import parallel_config

from eegauth._bundled.core.common.errors import InvalidRequest
from eegauth._bundled.core.common.progress import stage_progress

Progress: TypeAlias = Callable[[str, float], None]
"""Told a stage's name, and the share of it that is done."""


@contextmanager
def long_work(progress: bool | Progress, n_jobs: int | None) -> Iterator[Progress]:
    if n_jobs is not None and not (isinstance(n_jobs, Integral) and n_jobs):
        raise InvalidRequest("`n_jobs` must be a number of processes, or -1 for one on each core.")
    with ExitStack() as stack:
        # Otherwise joblib would pass large arrays of signal through temporary files.
        jobs: dict[str, Any] = {} if n_jobs is None else {"n_jobs": n_jobs}
        stack.enter_context(parallel_config(max_nbytes=None, **jobs))
        if callable(progress):
            yield progress
        else:
            yield stack.enter_context(stage_progress()) if progress else lambda stage, share: None


def check_settings(params: Any, **rates: Any) -> None:
    """Before any file is read."""
    if params is not None and not (
        isinstance(params, Mapping) and all(isinstance(name, str) for name in params)
    ):
        raise InvalidRequest("`params` must be a dictionary, such as {'spheres': 2}.")
    for name, rate in rates.items():
        if rate is not None and not (isinstance(rate, Real) and 0 < float(rate) < 1):
            raise InvalidRequest(f"`{name}` must lie between 0 and 1; 0.01 means 1%.")
