"""95% intervals by resampling people.

One person's trials are not independent, so resampling trials gives intervals that are far too
narrow. Here people are drawn with replacement. A genuine trial counts as often as its person was
drawn, and an impostor trial as often as the pair was.
"""

from collections.abc import Iterator
from itertools import islice

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..common.arrays import FloatArray
from ..common.metrics import equal_error_point

Interval = tuple[float, float]

RESAMPLES = 1000
_FEWEST_RESAMPLES = 200
_TRIAL_BUDGET = 100_000_000


def error_intervals(
    scores: ArrayLike,
    people: ArrayLike,
    claimed: ArrayLike,
    threshold: float,
    far_targets: tuple[float, ...] = (),
) -> dict[str, Interval]:
    """Intervals of `eer`, of `far`, `frr` and `hter` at `threshold`, and of `frr@<target>`.

    Each trial has a score, the person who gave the probe and the person claimed (names or numbers).
    """
    scores = np.asarray(scores, np.float64)
    everyone, codes = np.unique(np.concatenate([people, claimed]), return_inverse=True)
    owner, target = np.split(codes, 2)
    genuine = owner == target
    levels, level = np.unique(scores, return_inverse=True)
    operating = np.searchsorted(levels, threshold)
    own, own_level = owner[genuine], level[genuine]
    other, victim, other_level = owner[~genuine], target[~genuine], level[~genuine]

    rows = []
    for drawn in _draws(everyone.size, scores.size):
        rejected = _count_below(own_level, drawn[own], levels.size)
        stopped = _count_below(other_level, drawn[other] * drawn[victim], levels.size)
        if rejected[-1] and stopped[-1]:
            far, frr = (stopped[-1] - stopped) / stopped[-1], rejected / rejected[-1]
            half_total = (far + frr) / 2
            rows.append(
                [half_total[equal_error_point(far, frr)]]
                + [rate[operating] for rate in (far, frr, half_total)]
                + [frr[np.argmax(far <= goal)] for goal in far_targets]
            )

    far_floor, frr_floor = _unseen_rate(other.size), _unseen_rate(own.size)
    both = (far_floor + frr_floor) / 2
    floors = {"eer": both, "far": far_floor, "frr": frr_floor, "hter": both}
    floors |= {f"frr@{goal:g}": frr_floor for goal in far_targets}
    return {
        name: _interval(column, floor)
        for (name, floor), column in zip(floors.items(), np.transpose(rows), strict=True)
    }


def rate_interval(events: ArrayLike, people: ArrayLike) -> Interval:
    """The interval of the share of true `events`, each of which belongs to one of `people`."""
    everyone, owner = np.unique(people, return_inverse=True)
    hits, totals = np.bincount(owner, np.asarray(events, float)), np.bincount(owner)
    rates = np.array([drawn @ hits / (drawn @ totals) for drawn in _draws(everyone.size, 1)])
    floor = _unseen_rate(owner.size)
    low, high = _interval(rates, floor)
    return min(low, 1 - floor), high


def eer_differences(
    first: FloatArray, second: FloatArray, owner: NDArray[np.intp], claimed: NDArray[np.intp]
) -> FloatArray:
    """Per resample, the EER of one set of scores less that of another on the same trials."""
    genuine = owner == claimed
    ranks = [np.unique(scores, return_inverse=True)[1] for scores in (first, second)]
    differences = []
    for drawn in islice(_draws(int(claimed.max()) + 1, owner.size), _FEWEST_RESAMPLES):
        own, other = drawn[owner] * genuine, drawn[owner] * drawn[claimed] * ~genuine
        if own.any() and other.any():
            eers = [_weighted_eer(rank, own, other) for rank in ranks]
            differences.append(eers[0] - eers[1])
    return np.array(differences)


def _weighted_eer(level: NDArray[np.intp], own: FloatArray, other: FloatArray) -> float:
    frr = _count_below(level, own, 0) / own.sum()
    far = 1 - _count_below(level, other, 0) / other.sum()
    return float((far + frr)[equal_error_point(far, frr)]) / 2


def _draws(n_people: int, n_trials: int) -> Iterator[FloatArray]:
    """How often each person is drawn, once per resample. Seeded, so figures repeat."""
    resamples = min(RESAMPLES, max(_FEWEST_RESAMPLES, _TRIAL_BUDGET // n_trials))
    random = np.random.default_rng(0)
    for _ in range(resamples):
        yield np.bincount(random.integers(n_people, size=n_people), minlength=n_people) * 1.0


def _count_below(level: ArrayLike, weights: FloatArray, n_levels: int) -> FloatArray:
    """The weight of the trials under each score level and, last, of them all."""
    return np.concatenate([[0.0], np.cumsum(np.bincount(level, weights, n_levels))])


def _unseen_rate(n_trials: int) -> float:
    """What can hide behind no error in so many trials; resampling alone would answer zero."""
    return 1 - 0.05 ** (1 / n_trials)


def _interval(resampled: FloatArray, floor: float) -> Interval:
    low, high = np.percentile(resampled, [2.5, 97.5])
    return float(low), float(max(high, floor))
