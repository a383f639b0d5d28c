"""Statistics of short-time speech measures, thinned by feature selection (Nguyen et al. 2012)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...common.arrays import Arrays, FloatArray
from ...common.parameters import ranged
from ...signal.clean_signal import CleanSignal
from ...signal.sampling import evenly
from .nearest_electrodes import at_sites
from .selection import select_features
from .speech_descriptors import descriptors
from .standardised import Standardised
from .windows import measure_windows

SITES = ("C3", "Cz", "C4", "P3", "Pz", "P4", "O1", "O2")
_SELECTION_FRAMES = 1500
_TINY = 1e-12


@dataclass(frozen=True)
class Speech(Standardised):
    """12 functionals of 22 contours and of their deltas, at each of 8 sites: 4,224 candidates."""

    window_seconds: float = ranged(3.0, 1, 30)
    step_seconds: float = ranged(1.0, 0.5, 30)
    max_features: int = ranged(200, 1, 500)

    def extract(self, signal: CleanSignal) -> FloatArray:
        local = at_sites(signal, SITES)
        return measure_windows(local, self.window_seconds, self.step_seconds, _measure)

    def fit(self, people: Sequence[Sequence[FloatArray]], channels: Sequence[str]) -> Arrays:
        each = max(2, _SELECTION_FRAMES // len(people))
        samples = [evenly(np.concatenate(person), each) for person in people]
        labels = np.repeat(np.arange(len(people)), [len(frames) for frames in samples])
        selected = select_features(np.concatenate(samples), labels, self.max_features)
        kept = [[frames[:, selected] for frames in person] for person in people]
        return super().fit(kept, channels) | {"selected": np.array(selected, np.int64)}

    def transform(self, state: Arrays, extracted: FloatArray) -> FloatArray:
        return super().transform(state, extracted[:, state["selected"]])


def functionals(contours: FloatArray) -> dict[str, FloatArray]:
    """Statistics along the last axis."""
    n = contours.shape[-1]
    mean = contours.mean(axis=-1)
    centred = contours - mean[..., None]
    squares = centred * centred
    variance = squares.mean(axis=-1)
    time = np.arange(n) - (n - 1) / 2
    slope = centred @ time / (time @ time)
    # Interpolating the sorted values is several times faster than np.quantile on short rows.
    places = np.linspace(0, n - 1, 5)
    interpolation = np.maximum(0, 1 - np.abs(np.arange(n)[:, None] - places))
    lowest, lower, median, upper, highest = np.moveaxis(np.sort(contours) @ interpolation, -1, 0)
    return {
        "mean": mean,
        "deviation": np.sqrt(variance),
        "skewness": np.vecdot(squares, centred) / n / (variance**1.5 + _TINY),
        "kurtosis": np.vecdot(squares, squares) / n / (variance**2 + _TINY),
        "minimum": lowest,
        "lower_quartile": lower,
        "median": median,
        "upper_quartile": upper,
        "maximum": highest,
        "range": highest - lowest,
        "slope": slope,
        "regression_error": variance - slope**2 * (time @ time) / n,
    }


def _measure(windows: FloatArray) -> FloatArray:
    contours = np.stack(list(descriptors(windows).values()), axis=-2)
    with_deltas = np.concatenate([contours, np.gradient(contours, axis=-1)], axis=-2)
    return np.stack(list(functionals(with_deltas).values()), axis=-1)
