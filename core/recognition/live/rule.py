"""When the running mean of a stream's scores is clear enough to accept or to reject.

One person's 5 s scores scatter around a level of their own, and a longer mean scatters less. So
fewer impostors pass by luck, and the bar for the mean can lie a little under the threshold of one
probe. An early answer needs a margin, which shrinks to nothing as the listening goes on.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray
from scipy.special import logsumexp

from ...common.arrays import FloatArray

MIN_SECONDS = 3.0
MAX_SECONDS = 30.0
WINDOW_SECONDS = 5

_SLACK_SECONDS = 0.02
# In standard deviations of what listening on could still change. A wrong early rejection costs
# the right person a login, while a slow one costs only an impostor's time.
_ACCEPT_MARGIN = 2.0
_REJECT_MARGIN = 4.5
# The share of the noise's variance that is taken to be too slow to average out. Real recordings
# show about half as much; the rest is a reserve for other headsets.
_DRIFT_SHARE = 0.4
# In units of noise. A clenched jaw scores as low as anything can, and must not outweigh the rest.
_LOWEST_MARGIN = -3.0
_MAX_RELIEF = 0.5  # in units of noise
_SIMULATED_CAPTURES = 20_000
_SLOPE_SPAN = 4.5  # the ratio of the two false-accept rates between which the slope is taken
_MEDIAN_DIFFERENCE = 0.954  # between two draws from a standard normal distribution


@dataclass(frozen=True)
class Tally:
    """The evidence so far. It is free of the scores' scale, so it outlasts a change of model."""

    seconds: float = 0.0
    weight: float = 0.0
    mean: float = 0.0
    """How far the scores lie above the bar, in units of noise."""

    def verdict(self, min_seconds: float = MIN_SECONDS) -> bool | None:
        """Whether to accept; None to listen on."""
        if self.seconds < min_seconds - _SLACK_SECONDS:
            return None
        doubt = _doubt(self.seconds)
        if self.mean >= _ACCEPT_MARGIN * doubt:
            return True
        return False if self.mean < -_REJECT_MARGIN * doubt else None


@dataclass(frozen=True)
class Rule:
    bar: float
    """What the mean score must reach after the longest listening."""
    noise: float
    """The standard deviation of one person's 5 s scores within a sitting."""

    @classmethod
    def of(cls, threshold: float, fitted: Mapping[str, float], tail: tuple[float, float]) -> "Rule":
        """`fitted` is from `fit_rule`. Without it the bar is the threshold, which is stricter.

        The slope of the impostors' tail is then the scale: it is usually close to the noise.
        """
        noise = fitted.get("noise") or max(tail[1], 1e-6)
        return cls(threshold + fitted.get("offset", 0.0), noise)

    def add(self, tally: Tally, score: float, usable_seconds: float) -> Tally:
        """A window counts for as much usable signal as its newest second brought."""
        gain = min(1.0, usable_seconds - tally.seconds)
        weight = tally.weight + gain
        margin = max((score - self.bar) / self.noise, _LOWEST_MARGIN)
        return Tally(usable_seconds, weight, tally.mean + (margin - tally.mean) * gain / weight)


def fit_rule(
    scores: FloatArray, owner: NDArray[np.intp], claimed: NDArray[np.intp], threshold: float
) -> dict[str, float]:
    """The noise, and the bar's offset from the threshold, from impostors' 5 s trials.

    At that offset all looks together accept as many impostors as one probe does. With impostors'
    levels thinning out as exp(-level / slope), a test that adds luck x to a level accepts in
    proportion to the mean of exp(x / slope), wherever its bar is. So the offset still holds when
    the threshold is raised.
    """
    noise, slope = _noise(scores, owner, claimed), _slope(scores, threshold)
    if not (noise > 0 and slope > 0):
        return {}
    of_one_probe = noise**2 / (2 * slope)
    of_all_looks = slope * (logsumexp(_luck() * noise / slope) - np.log(_SIMULATED_CAPTURES))
    return {"noise": noise, "offset": max(float(of_all_looks - of_one_probe), -_MAX_RELIEF * noise)}


def highest_bars(scores: FloatArray, rule: Rule) -> FloatArray:
    """For each row of successive probes, the highest bar at which a capture of them is accepted.

    A row that ends early, in NaN, is decided by the side of the bar that it is on.
    """
    counts = np.arange(1, scores.shape[1] + 1)
    means = np.maximum(scores, rule.bar + _LOWEST_MARGIN * rule.noise).cumsum(axis=1) / counts
    doubts = np.array([_doubt(count * WINDOW_SECONDS) for count in counts.tolist()])
    is_last = counts == np.isfinite(scores).sum(axis=1, keepdims=True)
    return np.nanmax(means - _ACCEPT_MARGIN * rule.noise * doubts * ~is_last, axis=1)


def _doubt(seconds: float) -> float:
    """How far the mean may still move until the last look, in units of noise."""
    if seconds >= MAX_SECONDS - _SLACK_SECONDS:
        return 0.0
    return (WINDOW_SECONDS / seconds - WINDOW_SECONDS / MAX_SECONDS) ** 0.5


def _slope(scores: FloatArray, threshold: float) -> float:
    """Never measured far out, where trials are few. The tail is steeper there, which is safe."""
    rate = min(max(2 * float(np.mean(scores >= threshold)), 0.1), 0.5)
    low, high = np.quantile(scores, [1 - rate, 1 - rate / _SLOPE_SPAN])
    return float((high - low) / np.log(_SLOPE_SPAN))


def _noise(scores: FloatArray, owner: NDArray[np.intp], claimed: NDArray[np.intp]) -> float:
    """From the likelier half of the pairs: their scores scatter more, and only they can pass."""
    pair = np.unique(np.stack([owner, claimed]), axis=1, return_inverse=True)[1].ravel()
    levels = np.bincount(pair, scores) / np.bincount(pair)
    order = pair.argsort(kind="stable")
    scores, pair = scores[order], pair[order]
    successive = (pair[1:] == pair[:-1]) & (levels[pair[1:]] >= np.median(levels))
    differences = np.abs(np.diff(scores))[successive]
    return float(np.median(differences)) / _MEDIAN_DIFFERENCE if differences.size else 0.0


@cache
def _luck() -> FloatArray:
    """For simulated captures, how far under the bar a level could lie and still be accepted."""
    random = np.random.default_rng(0)
    ends = np.arange(int(MIN_SECONDS), int(MAX_SECONDS) + 1)
    starts = np.maximum(ends - WINDOW_SECONDS, 0)
    each_second = random.standard_normal((_SIMULATED_CAPTURES, ends[-1] + 1))
    sums = each_second.cumsum(axis=1) * (WINDOW_SECONDS * (1 - _DRIFT_SHARE)) ** 0.5
    windows = (sums[:, ends] - sums[:, starts]) / (ends - starts)
    windows += random.standard_normal((_SIMULATED_CAPTURES, 1)) * _DRIFT_SHARE**0.5
    means = windows.cumsum(axis=1) / np.arange(1, ends.size + 1)
    # Early rejections are left out, which can only overstate the luck.
    return (means - _ACCEPT_MARGIN * np.array([_doubt(end) for end in ends.tolist()])).max(axis=1)
