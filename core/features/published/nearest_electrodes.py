"""Which channels of a layout stand in for the electrodes that a paper used."""

from functools import lru_cache

import numpy as np
from scipy.optimize import linear_sum_assignment

from ...common.arrays import FloatArray
from ...signal.clean_signal import CleanSignal
from ...signal.electrodes import position
from ...signal.laplacian import laplacian_matrix

_FARTHER_THAN_ANY_SITE = 3.0
_SAME_SITE = -1000.0


@lru_cache(maxsize=64)
def nearest_sites(channels: tuple[str, ...], wanted: tuple[str, ...]) -> tuple[int, ...]:
    """Indexes of as many channels as are `wanted`, or of all when there are no more.

    A wanted site that the layout has is always taken. The others get the nearest free channels,
    and after those the first channels whose position is unknown.
    """
    if len(channels) <= len(wanted):
        return tuple(range(len(channels)))
    targets = np.array([position(name) for name in wanted])
    costs = np.empty((len(channels), len(wanted)))
    for i, name in enumerate(channels):
        at = position(name)
        costs[i] = np.linalg.norm(targets - at, axis=1) if at else _FARTHER_THAN_ANY_SITE + i
    costs[np.equal.outer(channels, wanted)] = _SAME_SITE
    return tuple(linear_sum_assignment(costs)[0].tolist())


def at_sites(signal: CleanSignal, wanted: tuple[str, ...], stiffness: int = 0) -> list[FloatArray]:
    """Segments of the channels nearest to `wanted`; with a `stiffness`, of the Laplacian there."""
    rows = list(nearest_sites(signal.channels, wanted))
    if not stiffness:
        return [segment[rows] for segment in signal.segments]
    spatial_filter = laplacian_matrix(signal.channels, stiffness)[rows]
    return [spatial_filter @ segment for segment in signal.segments]
