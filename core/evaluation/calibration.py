"""From validation trials to a threshold, its error rates and what they do not show."""

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri

from core.arrays import FloatArray
from core.evaluation import metrics
from core.evaluation.bootstrap import error_intervals

STRANGERS_NAMED = 0.03


@dataclass(frozen=True, eq=False)
class Trials:
    scores: FloatArray
    owner: NDArray[np.intp]
    claimed: NDArray[np.intp]


@dataclass(frozen=True)
class Calibration:
    threshold: float
    validation: dict[str, Any]
    warnings: tuple[str, ...]
    tail: tuple[float, float]

    def identification_threshold(self, n_people: int) -> float:
        z = -ndtri(STRANGERS_NAMED / max(n_people, 1))
        return max(self.threshold, float(self.tail[0] + self.tail[1] * z))

    def to_json(self) -> dict[str, Any]:
        return asdict(self)

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "Calibration":
        warnings, tail = tuple(stored["warnings"]), tuple(stored["tail"])
        return cls(stored["threshold"], stored["validation"], warnings, tail)


def calibrate(trials: Trials, span: str, target_far: float | None) -> Calibration:
    own = trials.owner == trials.claimed
    genuine, impostor = trials.scores[own], trials.scores[~own]
    if target_far is None:
        threshold = metrics.eer_threshold(genuine, impostor)
    else:
        threshold = metrics.far_threshold(impostor, target_far)
    far, frr = metrics.error_rates(genuine, impostor, threshold)
    intervals = error_intervals(trials.scores, trials.owner, trials.claimed, threshold)
    grid = np.linspace(trials.scores.min(), trials.scores.max() + 1e-6, 200)
    curve = np.array([metrics.error_rates(genuine, impostor, t) for t in grid])
    edges = np.histogram_bin_edges(trials.scores, 40)
    validation = {
        "eer": metrics.eer(genuine, impostor),
        "far": far,
        "frr": frr,
        **{f"{name}_interval": list(intervals[name]) for name in ("eer", "far", "frr")},
        "target_far": target_far,
        "n_people": len(np.unique(trials.owner)),
        "n_genuine": len(genuine),
        "n_impostor": len(impostor),
        "genuine_trials": span,
        "curve": {
            "thresholds": grid.tolist(),
            "far": curve[:, 0].tolist(),
            "frr": curve[:, 1].tolist(),
        },
        "histogram": {
            "edges": edges.tolist(),
            "genuine": np.histogram(genuine, edges)[0].tolist(),
            "impostor": np.histogram(impostor, edges)[0].tolist(),
        },
    }
    warnings = []
    if validation["n_people"] < 20:
        warnings.append("Few people took part in validation: its error rates are rough.")
    if span != "sessions":
        warnings.append("Validation covers one day only: expect more errors on another day.")
    shares = np.linspace(0.8, 0.99, 20)
    slope, intercept = np.polyfit(ndtri(shares), np.quantile(impostor, shares), 1)
    return Calibration(threshold, validation, tuple(warnings), (float(intercept), float(slope)))
