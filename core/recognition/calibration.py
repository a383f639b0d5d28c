"""From validation trials to a threshold, its error rates, and what they do not show."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, fields
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from core.common import metrics
from core.common.arrays import FloatArray
from core.recognition.bootstrap import error_intervals

Span = Literal["sessions", "recordings", "one recording"]
"""What lies between a person's validation enrollment and their probes."""

STRANGERS_NAMED = 0.02
"""The share of strangers' probes that identification aims to give a name, at most."""
ENOUGH_PEOPLE = 20
WEAK_EER = 0.15

_TAIL_FARS = np.geomspace(0.1, 0.003, 30)
_FEWEST_FALSE_ACCEPTS = 10


@dataclass(frozen=True, eq=False)
class Trials:
    scores: FloatArray
    """Minus infinity for a probe beyond the template's reach."""
    owner: NDArray[np.intp]
    claimed: NDArray[np.intp]
    changed: NDArray[np.bool_]
    """Genuine trials under a simulated change of session."""
    remoteness: FloatArray
    """Per fold, how far the probes usually lay from the background's centre."""

    @classmethod
    def join(cls, parts: Sequence["Trials"]) -> "Trials":
        return cls(*(np.concatenate([getattr(p, f.name) for p in parts]) for f in fields(cls)))


@dataclass(frozen=True)
class Calibration:
    threshold: float
    validation: dict[str, Any]
    warnings: tuple[str, ...]
    remoteness: float
    """How far from the background's centre the probes of unseen people usually lie."""
    no_match: float
    """A score as low as the lowest of impostors'."""
    tail: tuple[float, float]
    """(a, b) such that impostors score above a - b * log(far) at the rate `far`."""

    def identification_threshold(self, n_people: int) -> float:
        """A stranger has one chance per person, so the bar rises with the gallery."""
        return max(self.threshold, _extrapolate(self.tail, STRANGERS_NAMED / max(n_people, 1)))

    def to_json(self) -> dict[str, Any]:
        return asdict(self)

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "Calibration":
        tuples: dict[str, Any] = {name: tuple(stored[name]) for name in ("warnings", "tail")}
        return cls(**stored | tuples)


def calibrate(trials: Trials, spans: Sequence[Span], target_far: float | None) -> Calibration:
    """`spans` has one entry per person. Changed trials replace their owner's unchanged ones."""
    in_reach = trials.scores[np.isfinite(trials.scores)]
    no_match = float(in_reach.min()) - 1e-3 if in_reach.size else 0.0
    scores = np.maximum(trials.scores, no_match)
    own = trials.owner == trials.claimed
    used = ~own | trials.changed | ~np.isin(trials.owner, trials.owner[trials.changed])
    genuine, impostor = scores[own & used], scores[~own]

    tail = _fit_tail(impostor)
    # No threshold accepts a probe that is out of reach, so it must not drag the threshold down.
    reached = genuine[genuine > no_match] if genuine.max() > no_match else genuine
    threshold = max(_threshold(reached, impostor, tail, target_far), no_match + 1e-3)
    far, frr = metrics.error_rates(genuine, impostor, threshold)
    intervals = error_intervals(scores[used], trials.owner[used], trials.claimed[used], threshold)
    validation = {
        "eer": metrics.eer(genuine, impostor),
        "far": far,
        "frr": frr,
        **{f"{name}_interval": list(intervals[name]) for name in ("eer", "far", "frr")},
        "target_far": target_far,
        "n_people": len(spans),
        "n_genuine": len(genuine),
        "n_impostor": len(impostor),
        "genuine_trials": Counter(spans).most_common(1)[0][0],
        "n_simulated": int(trials.changed.sum()),
        "eer_as_recorded": metrics.eer(scores[own & ~trials.changed], impostor),
        **_distributions(genuine, impostor),
    }
    warnings, remoteness = tuple(_warnings(validation, spans)), float(np.median(trials.remoteness))
    return Calibration(threshold, validation, warnings, remoteness, no_match, tail)


def _threshold(
    genuine: FloatArray, impostor: FloatArray, tail: tuple[float, float], target_far: float | None
) -> float:
    if target_far is None:
        # In a very wide gap the middle buys no more safety, and costs people on another day.
        highest = float(impostor.max())
        far_enough = highest + max(highest - float(np.median(impostor)), 1e-6)
        return min(metrics.eer_threshold(genuine, impostor), far_enough)
    counted = metrics.far_threshold(impostor, target_far)
    if _can_count(target_far, len(impostor)):
        return counted
    return max(counted, _extrapolate(tail, target_far))


def _can_count(far: float, n_impostor: int) -> bool:
    return far * n_impostor >= _FEWEST_FALSE_ACCEPTS


def _fit_tail(impostor: FloatArray) -> tuple[float, float]:
    """An exponential tail: look-alike people make a normal one too hopeful."""
    slope, start = np.polyfit(-np.log(_TAIL_FARS), np.quantile(impostor, 1 - _TAIL_FARS), 1)
    return float(start), max(float(slope), 0.0)


def _extrapolate(tail: tuple[float, float], far: float) -> float:
    return tail[0] - tail[1] * float(np.log(far))


def _distributions(genuine: FloatArray, impostor: FloatArray) -> dict[str, Any]:
    edges = np.histogram_bin_edges(np.concatenate([genuine, impostor]), 40)
    thresholds = np.linspace(edges[0], np.nextafter(edges[-1], np.inf), 200)
    far = 1 - np.searchsorted(np.sort(impostor), thresholds) / len(impostor)
    frr = np.searchsorted(np.sort(genuine), thresholds) / len(genuine)
    return {
        "curve": {"thresholds": thresholds.tolist(), "far": far.tolist(), "frr": frr.tolist()},
        "histogram": {
            "edges": edges.tolist(),
            "genuine": np.histogram(genuine, edges)[0].tolist(),
            "impostor": np.histogram(impostor, edges)[0].tolist(),
        },
    }


def _warnings(validation: dict[str, Any], spans: Sequence[Span]) -> Iterator[str]:
    if validation["eer"] >= WEAK_EER:
        yield (
            f"Too weak to authenticate: the validation EER is {validation['eer']:.0%}. Use a "
            "layout with more electrodes, spread over the head, or add people and sessions."
        )
    if len(spans) < ENOUGH_PEOPLE:
        yield (
            f"Few people: the threshold and its error rates rest on {len(spans)}, and are rough. "
            "Real strangers may be accepted or named far more often. "
            f"Retrain when there are {ENOUGH_PEOPLE} or more."
        )
    if one_session := sum(span != "sessions" for span in spans):
        yield (
            f"One day only: {one_session} of {len(spans)} people have a single session, so their "
            "validation probes were given a simulated change of session. Errors on another day "
            "are unmeasured and may be higher. Add recordings from other days, with session labels."
        )
    if one_session < len(spans):
        yield (
            "Validation compares different session labels. Its figures hold for another day only "
            "if those sessions were on different days; otherwise expect more false rejects."
        )
    target_far, n_impostor = validation["target_far"], validation["n_impostor"]
    if target_far is not None and not _can_count(target_far, n_impostor):
        yield (
            f"Target too small: {n_impostor} impostor trials cannot show a target_far of "
            f"{target_far:g}, so the threshold is extrapolated. Add people, or raise the target."
        )
