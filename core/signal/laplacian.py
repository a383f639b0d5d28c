"""The surface Laplacian by spherical splines (Perrin et al. 1989)."""

from functools import lru_cache

import numpy as np
from numpy.polynomial.legendre import legval

from ..common.arrays import FloatArray
from .electrodes import position

MIN_SITES = 8
"""A spline through fewer electrodes says little about the curvature between them."""

_LEGENDRE_TERMS = 50
_SMOOTHING = 1e-5


@lru_cache(maxsize=64)
def laplacian_matrix(channels: tuple[str, ...], stiffness: int = 4) -> FloatArray:
    """The read-only spatial filter L, (n_channels, n_channels): `L @ samples` is the Laplacian.

    Bipolar pairs and unknown sites pass through unchanged and take no part in the spline.
    With fewer than MIN_SITES other channels, all pass through.
    """
    sites = {i: at for i, name in enumerate(channels) if (at := position(name))}
    matrix = np.eye(len(channels))
    if len(sites) >= MIN_SITES:
        rows = list(sites)
        matrix[np.ix_(rows, rows)] = spline_laplacian(np.array(list(sites.values())), stiffness)
    matrix.flags.writeable = False
    return matrix


def spline_laplacian(positions: FloatArray, stiffness: int) -> FloatArray:
    """The filter for electrodes at `positions` on the unit sphere, (n, 3).

    It has the sign of a current source density: positive over a peak of the potential.
    """
    n = len(positions)
    cosines = np.clip(positions @ positions.T, -1, 1)
    # The spline is a weighted sum of kernels plus a constant, and the weights sum to zero.
    system = np.ones((n + 1, n + 1))
    system[:n, :n] = _kernel(cosines, stiffness) + _SMOOTHING * np.eye(n)
    system[n, n] = 0
    weights = np.linalg.solve(system, np.eye(n + 1, n))[:n]
    return _kernel(cosines, stiffness - 1) @ weights


def _kernel(cosines: FloatArray, power: int) -> FloatArray:
    degree = np.arange(1.0, _LEGENDRE_TERMS + 1)
    terms = (2 * degree + 1) / (degree * (degree + 1)) ** power / (4 * np.pi)
    return legval(cosines, [0, *terms])
