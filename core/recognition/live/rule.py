"""When the running mean of a stream's scores is clear enough to accept or to reject."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from core.common.arrays import FloatArray

MIN_SECONDS = 3.0
MAX_SECONDS = 30.0

_PROBE_SECONDS = 5.0
_SLACK_SECONDS = 0.02
_ACCEPT_MARGIN = 2.0
_REJECT_MARGIN = 3.0


@dataclass(frozen=True)
class Tally:
    """The evidence so far. It is free of the scores' scale, so it outlasts a change of model."""

    seconds: float = 0.0
    total: float = 0.0
    """The sum over those seconds of the distance above the bar, in units of noise."""

    def verdict(self, min_seconds: float = MIN_SECONDS) -> bool | None:
        """Whether to accept; None to listen on."""
        if self.seconds < min_seconds - _SLACK_SECONDS:
            return None
        mean = self.total / self.seconds
        if self.seconds >= MAX_SECONDS - _SLACK_SECONDS:
            return mean >= 0
        doubt = math.sqrt(_PROBE_SECONDS / self.seconds - _PROBE_SECONDS / MAX_SECONDS)
        if mean >= _ACCEPT_MARGIN * doubt:
            return True
        return False if mean < -_REJECT_MARGIN * doubt else None


@dataclass(frozen=True)
class Rule:
    bar: float
    """What the mean score must reach after the longest listening."""
    noise: float
    """The standard deviation of one person's 5 s scores within a sitting."""

    @classmethod
    def of(cls, threshold: float, fitted: Mapping[str, float], tail: tuple[float, float]) -> "Rule":
        """`fitted` is from `fit_rule`. Without it, the impostors' tail gives the scale."""
        noise = fitted.get("noise") or max(tail[1], 1e-6)
        return cls(threshold + fitted.get("offset", 0.0), noise)

    def add(self, tally: Tally, score: float, usable_seconds: float) -> Tally:
        """Count a window's score for the seconds that have passed since the last."""
        margin = (score - self.bar) / self.noise
        return Tally(usable_seconds, tally.total + margin * (usable_seconds - tally.seconds))


def fit_rule(
    scores: FloatArray, owner: NDArray[np.intp], claimed: NDArray[np.intp], threshold: float
) -> dict[str, float]:
    """From impostors' 5 s trials, several for each pair of people."""
    pair = np.unique(np.stack([owner, claimed]), axis=1, return_inverse=True)[1].ravel()
    counts = np.bincount(pair)
    residuals = scores - (np.bincount(pair, scores) / counts)[pair]
    if not (freedom := len(scores) - len(counts)):
        return {}
    return {"noise": math.sqrt(residuals @ residuals / freedom)}
