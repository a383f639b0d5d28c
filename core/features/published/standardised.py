"""The scaling that the published feature sets share."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...common.arrays import Arrays, FloatArray
from ..base import FeatureSet

_ROUNDING = 1e-5


@dataclass(frozen=True)
class Standardised(FeatureSet):
    """Z-scores over the background, shrunk so that a frame's mean squared length is 1.

    A kernel width or an SVM's cost then means the same for any number of features.
    """

    def fit(self, people: Sequence[Sequence[FloatArray]], channels: Sequence[str]) -> Arrays:
        recordings = [frames for person in people for frames in person]
        count = sum(len(frames) for frames in recordings)
        mean = np.sum([frames.sum(axis=0, dtype=np.float64) for frames in recordings], 0) / count
        squares = np.sum([((frames - mean) ** 2).sum(axis=0) for frames in recordings], 0)
        spread = np.sqrt(squares / count)
        varies = spread > _ROUNDING * np.abs(mean) + np.finfo(np.float32).eps
        scale = np.where(varies, spread, np.maximum(np.abs(mean), 1)) * np.sqrt(len(mean))
        return {"mean": mean.astype(np.float32), "scale": scale.astype(np.float32)}
