"""Covariance matrices as points of a flat space, also when an electrode is missing."""

from collections.abc import Callable
from functools import cache

import numpy as np
from numpy.typing import NDArray

from ...common.arrays import FloatArray
from ...common.numerics import eigh, median

_SINGLE_PRECISION_FROM = 24  # channels; below, NumPy's batched solver has less overhead


def matrix_function(
    matrices: FloatArray, function: Callable[[FloatArray], FloatArray]
) -> FloatArray:
    """Apply `function` to the eigenvalues of each symmetric matrix."""
    n = matrices.shape[-1]
    if n < _SINGLE_PRECISION_FROM:
        values, vectors = np.linalg.eigh(matrices)
    else:
        each = zip(*[eigh(matrix.T) for matrix in matrices.reshape(-1, n, n)], strict=True)
        values, vectors = map(np.array, each)
        values, vectors = values.reshape(matrices.shape[:-1]), vectors.reshape(matrices.shape)
    return (vectors * function(values)[..., None, :]) @ vectors.mT


def matrix_log(matrices: FloatArray, floor: float = 0.0) -> FloatArray:
    """`floor` times the median eigenvalue is added to each, so that empty ones cannot decide."""

    def log(values: FloatArray) -> FloatArray:
        return np.log(np.maximum(values + floor * median(values), 1e-12))

    return matrix_function(matrices, log)


def tangent_vectors(
    covariances: FloatArray, inverse_root: FloatArray, floor: float = 0.0
) -> FloatArray:
    """(frame, band, channel, channel) to (frame, values), at the point of `inverse_root`."""
    n = covariances.shape[-1]
    cells, weights = _upper_triangle(n)
    logs = matrix_log(inverse_root @ covariances @ inverse_root, floor)
    return (logs.reshape(-1, n * n).take(cells, 1) * weights).reshape(len(logs), -1)


@cache
def _upper_triangle(n: int) -> tuple[NDArray[np.intp], FloatArray]:
    """FeatureIndex in the flattened matrix, and the weights that keep its norm."""
    rows, columns = np.triu_indices(n)
    return rows * n + columns, np.where(rows == columns, 1, np.sqrt(2)).astype(np.float32)


def fill_missing(covariances: FloatArray, typical: FloatArray) -> FloatArray:
    """Replace the NaN channels by what the good ones predict, plus a typical share of their own.

    Without that share the matrix would be singular, and its logarithm would show little else.
    """
    missing = np.isnan(covariances[:, 0].diagonal(axis1=1, axis2=2))
    if not missing.any():
        return covariances
    filled = covariances.copy()
    for pattern in np.unique(missing[missing.any(axis=1)], axis=0):
        frames = (missing == pattern).all(axis=1)
        filled[frames] = _conditional(covariances[frames], typical.astype(np.float64), ~pattern)
    return filled


def _conditional(
    covariances: FloatArray, typical: FloatArray, good: NDArray[np.bool_]
) -> FloatArray:
    seen = covariances[..., good, :][..., good]
    typical_precision = np.linalg.inv(typical[:, good][..., good])
    prediction = typical[..., good] @ typical_precision
    own_share = typical - prediction @ typical[:, good]
    levels = np.einsum("bii->bi", typical_precision) / np.einsum("fbii->fbi", np.linalg.inv(seen))
    level = np.median(levels, axis=2)[..., None, None]
    return prediction @ seen @ prediction.swapaxes(1, 2) + level * own_share
