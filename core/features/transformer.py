"""Any scikit-learn transformer from windows of signal to vectors, as a feature set."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse
from sklearn.base import clone

from ..common.arrays import Arrays, FloatArray, nest, unnest
from ..common.errors import InvalidRequest
from ..common.estimators import estimator_from_arrays, estimator_to_arrays
from ..common.parameters import ranged
from ..signal.clean_signal import SFREQ, CleanSignal
from ..signal.sampling import covering_starts, evenly
from .published.standardised import Standardised
from .published.windows import long_stretches

_MAX_FITTED_VALUES = 2**25
_FITTED_WINDOWS = 8, 64  # of each person: at least, and at most
_OVERLAP_UP_TO_SECONDS = 30
_NOISE_IN_BAD_CHANNELS = 0.3  # of their amplitude


@dataclass(frozen=True)
class TransformerFeatures(Standardised):
    """The transformer gets float64 microvolts at 160 Hz, (n_windows, n_channels, n_samples).

    A copy of it is fitted, with a number for each person as `y`. Its vectors are standardised.
    """

    transformer: Any = None
    window_seconds: float = ranged(2.0, 0.25, 5)
    """Windows overlap by half in short signal, such as a probe, which would otherwise give few."""

    @property
    def title(self) -> str:
        steps = [step for _, step in getattr(self.transformer, "steps", ())] or [self.transformer]
        return "+".join(type(step).__name__ for step in steps)

    def extract(self, signal: CleanSignal) -> FloatArray:
        length = round(self.window_seconds * SFREQ)
        hop = length // 2 if signal.seconds <= _OVERLAP_UP_TO_SECONDS else length
        windows = np.array(
            [
                stretch[:, start : start + length]
                for stretch in long_stretches(signal.segments, length)
                for start in covering_starts(stretch.shape[1], length, hop)
            ]
        )
        if bad := [signal.channels.index(name) for name in signal.bad_channels]:
            # A bad channel is a mix of the others, which would make every covariance singular.
            noise = np.random.default_rng(0).standard_normal((len(windows), len(bad), length))
            level = windows[:, bad].std(axis=2, keepdims=True)
            windows[:, bad] += _NOISE_IN_BAD_CHANNELS * level * noise
        return windows

    def fit(self, people: Sequence[Sequence[FloatArray]], channels: Sequence[str]) -> Arrays:
        affordable = _MAX_FITTED_VALUES // people[0][0][0].size // len(people)
        each = int(np.clip(affordable, *_FITTED_WINDOWS))
        samples = [evenly(np.concatenate(person), each) for person in people]
        labels = np.repeat(np.arange(len(samples)), [len(own) for own in samples])
        fitted = clone(self.transformer, safe=False)
        windows = np.concatenate(samples)
        self._call(fitted.fit, windows.astype(np.float64), labels)
        return super().fit([[self._vectors(fitted, windows)]], channels) | {
            "fitted": _boxed(fitted)
        }

    def transform(self, state: Arrays, extracted: FloatArray) -> FloatArray:
        return super().transform(state, self._vectors(state["fitted"][()], extracted))

    def to_arrays(self, state: Arrays) -> Arrays:
        fitted = estimator_to_arrays(state["fitted"][()])
        return {"mean": state["mean"], "scale": state["scale"], **nest("fitted", fitted)}

    def from_arrays(self, stored: Arrays) -> Arrays:
        fitted = estimator_from_arrays(unnest("fitted", stored), self.transformer)
        return {"mean": stored["mean"], "scale": stored["scale"], "fitted": _boxed(fitted)}

    def _vectors(self, fitted: Any, windows: FloatArray) -> FloatArray:
        given = self._call(fitted.transform, windows.astype(np.float64))
        vectors = np.asarray(given.toarray() if sparse.issparse(given) else given)
        if vectors.dtype.kind not in "fiub" or vectors.shape[:1] != windows.shape[:1]:
            raise InvalidRequest(
                f"{self.title} must give one vector of real numbers for each window. It turned "
                f"{windows.shape} into {vectors.shape} of {vectors.dtype}."
            )
        if not vectors.size or not np.isfinite(vectors).all():
            raise InvalidRequest(f"{self.title} gave NaN, infinite or empty vectors.")
        return vectors.reshape(len(windows), -1).astype(np.float64, copy=False)

    def _call(self, step: Callable[..., Any], windows: FloatArray, *labels: Any) -> Any:
        try:
            return step(windows, *labels)
        except Exception as error:
            raise InvalidRequest(
                f"{self.title} failed on (windows, channels, samples) = {windows.shape}: "
                f"{type(error).__name__}: {error}"
            ) from error


def _boxed(estimator: Any) -> np.ndarray:
    """`np.array` would take a scikit-learn pipeline for a sequence of steps."""
    box = np.empty((), object)
    box[()] = estimator
    return box
