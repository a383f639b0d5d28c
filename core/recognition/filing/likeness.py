"""How alike recordings are, measured without trusting the names that they are filed under."""

from collections.abc import Sequence
from functools import cache

import numpy as np
from scipy import sparse

from ...common.arrays import Arrays, FloatArray
from ...signal.clean_signal import CleanSignal
from ...signal.sampling import shorten, spread
from ..pipeline import Pipeline

_SECONDS = 60.0
_MAX_CHANNELS = 16
_SAMPLE_RECORDINGS = 64
_MAX_DIMENSIONS = 1024
_SCALE_RECORDINGS = 500
_QUARTILES_APART = 1.349  # in standard deviations of a normal distribution


class Embeddings:
    """Reduces recordings, as they are added, to one unit vector each.

    The features are the default ones, whatever is being trained. They are fitted to the first
    recordings as if each were of another person, so that a wrong name cannot mislead them.
    """

    def __init__(self, channels: tuple[str, ...]) -> None:
        self._rows = spread(len(channels), _MAX_CHANNELS)
        self._channels = tuple(channels[row] for row in self._rows)
        self._features = Pipeline(self._channels).feature_set
        self._state: Arrays | None = None
        self._waiting: list[CleanSignal] = []
        self._vectors: list[FloatArray] = []

    def add(self, signal: CleanSignal) -> None:
        segments = tuple(each[self._rows] for each in shorten(signal, _SECONDS).segments)
        bad = tuple(name for name in signal.bad_channels if name in self._channels)
        self._waiting.append(CleanSignal(segments, self._channels, bad))
        if self._state is not None or len(self._waiting) == _SAMPLE_RECORDINGS:
            self._measure_waiting()

    def vectors(self) -> FloatArray:
        self._measure_waiting()
        return np.array(self._vectors, np.float32)

    def _measure_waiting(self) -> None:
        extracted = [self._features.extract(signal) for signal in self._waiting]
        self._waiting = []
        if self._state is None:
            self._state = self._features.fit([[each] for each in extracted], self._channels)
        for each in extracted:
            mean = _unit(self._features.transform(self._state, each)).mean(axis=0)
            self._vectors.append(_unit(mean @ _folding(mean.size)).astype(np.float16))


class Likeness:
    """Cosines, in standard deviations above what the recordings of two people usually reach."""

    def __init__(self, vectors: FloatArray, people: Sequence[str]) -> None:
        self._vectors = vectors
        sample = spread(len(vectors), _SCALE_RECORDINGS)
        names = np.array([people[row] for row in sample])
        cosines = (vectors[sample] @ vectors[sample].T)[names[:, None] != names]
        low, self._usual, high = np.percentile(cosines, [25, 50, 75]).tolist()
        self._deviation = max(high - low, 1e-6) / _QUARTILES_APART

    def profile(self, rows: Sequence[int]) -> FloatArray:
        """The vector of several recordings together."""
        return _unit(self._vectors[rows].sum(axis=0))

    def between(self, first: Sequence[int], second: Sequence[int]) -> float:
        return float(self._scaled(self.profile(first) @ self.profile(second)))

    def among(self, rows: Sequence[int]) -> FloatArray:
        return self.to_profiles(rows, self._vectors[rows])

    def to_profiles(self, rows: Sequence[int], profiles: FloatArray) -> FloatArray:
        return self._scaled(self._vectors[rows] @ profiles.T)

    def _scaled(self, cosines: FloatArray) -> FloatArray:
        return (cosines - self._usual) / self._deviation


def _unit(vectors: FloatArray) -> FloatArray:
    return vectors / (np.linalg.norm(vectors, axis=-1, keepdims=True) + 1e-12)


@cache
def _folding(size: int) -> sparse.csr_array:
    """Sums with random signs, which keep cosines and bound the memory for each recording."""
    signs = np.random.default_rng(0).choice([-1.0, 1.0], size)
    return sparse.csr_array((signs, (np.arange(size), np.arange(size) % _MAX_DIMENSIONS)))
