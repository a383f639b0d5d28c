"""Samples stored with all the channels of one instant together."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...common.arrays import FloatArray

_BLOCK = 2048  # instants: transposing in blocks stays in the processor's cache


def demultiplex(frames: NDArray[Any], channels: Sequence[int]) -> FloatArray:
    """The chosen columns of (n_samples, n_columns), as float32 rows."""
    samples = np.empty((len(channels), len(frames)), np.float32)
    for first in range(0, len(frames), _BLOCK):
        samples[:, first : first + _BLOCK] = frames[first : first + _BLOCK, list(channels)].T
    return samples
