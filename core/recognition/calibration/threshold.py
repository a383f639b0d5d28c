"""Where the threshold goes. Every rule is stated in rates, so it holds for scores of any scale."""

import math

import numpy as np

from ...common import metrics
from ...common.arrays import FloatArray

Tail = tuple[float, float]
"""(a, b) such that impostors score above a - b * log(far) at the rate `far`."""

DEFAULT_MAX_FAR = 0.05

_STRICTEST_FAR = 0.001
_FURTHEST_EXTRAPOLATION = 10
_TAIL_FARS = np.geomspace(0.1, 0.003, 30)
_FEWEST_FALSE_ACCEPTS = 10


def choose_threshold(
    genuine: FloatArray,
    impostor: FloatArray,
    tail: Tail,
    target_far: float | None,
    max_far: float | None,
    n_people: int,
) -> float:
    if target_far is not None:
        return admitting(target_far, impostor, tail)
    # A gap above the impostors is no place for it: the next recording closes most of that gap.
    strictest = max(_STRICTEST_FAR, smallest_far(n_people) / _FURTHEST_EXTRAPOLATION)
    threshold = min(metrics.eer_threshold(genuine, impostor), extrapolate(tail, strictest))
    return threshold if max_far is None else max(threshold, admitting(max_far, impostor, tail))


def within_reach(genuine: FloatArray, no_match: float) -> FloatArray:
    """No threshold accepts a probe that is out of reach, so it must not drag the threshold down."""
    return genuine[genuine > no_match] if genuine.max() > no_match else genuine


def naming_floor(genuine: FloatArray, impostor: FloatArray, tail: Tail) -> float:
    """Just past the middle of a gap, within reason: there a wrong name costs more than no name."""
    highest = float(impostor.max())
    far_enough = 2 * highest - float(np.median(impostor))
    return min(metrics.eer_threshold(genuine, impostor) + tail[1], far_enough)


def smallest_far(n_people: int) -> float:
    """The chance that the next pair are look-alikes, when no pair of these people was (Laplace)."""
    return 1 / (math.comb(n_people, 2) + 2)


def can_count(far: float, n_impostor: int) -> bool:
    """Whether so many trials hold enough false accepts to show this rate."""
    return far * n_impostor >= _FEWEST_FALSE_ACCEPTS


def fit_tail(impostor: FloatArray) -> Tail:
    """An exponential tail: look-alike people make a normal one too hopeful."""
    slope, start = np.polyfit(-np.log(_TAIL_FARS), np.quantile(impostor, 1 - _TAIL_FARS), 1)
    return float(start), max(float(slope), 0.0)


def extrapolate(tail: Tail, far: float) -> float:
    return tail[0] - tail[1] * float(np.log(far))


def admitting(far: float, impostor: FloatArray, tail: Tail) -> float:
    """The lowest threshold that admits at most this share of impostors."""
    counted = metrics.far_threshold(impostor, far)
    return counted if can_count(far, len(impostor)) else max(counted, extrapolate(tail, far))
