"""Error rates as plain functions of genuine and impostor scores.

A claim is accepted when its score is at least the threshold. Rates are fractions.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from .arrays import FloatArray


def error_rates(genuine: ArrayLike, impostor: ArrayLike, threshold: float) -> tuple[float, float]:
    """(FAR, FRR): the share of impostors accepted and of genuine claims rejected."""
    far = np.mean(_scores(impostor) >= threshold)
    frr = np.mean(_scores(genuine) < threshold)
    return float(far), float(frr)


def det_curve(genuine: ArrayLike, impostor: ArrayLike) -> tuple[FloatArray, FloatArray, FloatArray]:
    """(thresholds, FAR, FRR) at every operating point, from accepting all to rejecting all.

    Inner thresholds lie midway between neighbouring scores.
    """
    genuine, impostor = np.sort(_scores(genuine)), np.sort(_scores(impostor))
    levels = np.union1d(genuine, impostor)
    # Between two adjacent floats the midpoint can round down onto the lower one.
    middles = np.maximum((levels[:-1] + levels[1:]) / 2, np.nextafter(levels[:-1], np.inf))
    thresholds = np.concatenate([levels[:1], middles, np.nextafter(levels[-1:], np.inf)])
    far = (impostor.size - np.searchsorted(impostor, thresholds)) / impostor.size
    frr = np.searchsorted(genuine, thresholds) / genuine.size
    return thresholds, far, frr


def eer(genuine: ArrayLike, impostor: ArrayLike) -> float:
    """The mean of FAR and FRR at the one threshold where they are closest."""
    _, far, frr = det_curve(genuine, impostor)
    point = equal_error_point(far, frr)
    return float(far[point] + frr[point]) / 2


def eer_threshold(genuine: ArrayLike, impostor: ArrayLike) -> float:
    """The threshold of `eer`: the middle of the gap when the scores separate."""
    thresholds, far, frr = det_curve(genuine, impostor)
    return float(thresholds[equal_error_point(far, frr)])


def equal_error_point(far: FloatArray, frr: FloatArray) -> int:
    """Where on a curve FAR and FRR are closest; of equal points, the one that errs least."""
    gap = np.abs(far - frr)
    closest = np.flatnonzero(gap <= gap.min() + 1e-12)
    return int(closest[np.argmin(far[closest] + frr[closest])])


def far_threshold(impostor: ArrayLike, far: float) -> float:
    """The lowest threshold that accepts at most the share `far` of these impostors."""
    descending = np.sort(_scores(impostor))[::-1]
    allowed = math.floor(far * descending.size + 1e-9)
    if allowed >= descending.size:
        return float(descending[-1])
    return float(np.nextafter(descending[allowed], np.inf))


def frr_at_far(genuine: ArrayLike, impostor: ArrayLike, far: float) -> float:
    return error_rates(genuine, impostor, far_threshold(impostor, far))[1]


def _scores(values: ArrayLike) -> FloatArray:
    scores = np.asarray(values, np.float64).ravel()
    if not scores.size or not np.isfinite(scores).all():
        raise ValueError("error rates need at least one score of each kind, all finite")
    return scores
