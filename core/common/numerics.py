"""Small-array routines for the login path, where NumPy's and SciPy's own checks cost the most."""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import lapack

from .arrays import FloatArray


def eigh(matrix: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Of one symmetric matrix, in single precision: rising eigenvalues, and vectors in columns."""
    values, vectors, _ = lapack.ssyevd(matrix)
    return values, vectors


def median(values: FloatArray) -> FloatArray:
    """Along the last axis, which is kept."""
    ordered, n = np.sort(values), values.shape[-1]
    return (ordered[..., (n - 1) // 2, None] + ordered[..., n // 2, None]) / 2


def moving_mean(values: FloatArray, size: int) -> FloatArray:
    """Over an odd `size` along the last axis, whose ends are mirrored."""
    sums = values.take(_mirrored(values.shape[-1], size), -1).cumsum(-1, np.float64)
    return (sums[..., size:] - sums[..., :-size]) / size


def take_rows(samples: FloatArray, rows: NDArray[np.intp]) -> FloatArray:
    """`samples[rows]`, but a view if they follow each other. Do not write to it."""
    wanted = rows.tolist()
    if wanted and wanted == list(range(wanted[0], wanted[0] + len(wanted))):
        return samples[wanted[0] : wanted[-1] + 1]
    return samples[rows]


@lru_cache(maxsize=8)
def _mirrored(length: int, size: int) -> NDArray[np.intp]:
    return np.pad(np.arange(length), (size // 2 + 1, size // 2), "symmetric")
