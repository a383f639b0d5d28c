"""The figures of an evaluation, ready for JSON."""

from dataclasses import asdict
from typing import Any

import numpy as np

from ..common import metrics
from ..recognition.bootstrap import error_intervals, rate_interval
from ..recognition.calibration.trials import far_before_delay
from .caveats import people_sharing_a_session
from .choice import name_of
from .experiment import Evaluation
from .live import LiveResult
from .scores import Scores

Summary = dict[str, Any]

_CHART_DATA = ("curve", "histogram")
_FAR_POINTS = {"frr_at_far_1_percent": 0.01, "frr_at_far_0_1_percent": 0.001}


def summarise(evaluation: Evaluation) -> Summary:
    scores, calibration = evaluation.scores, evaluation.calibration
    summary = {
        "name": name_of(evaluation.pipeline),
        "grade": calibration.grade,
        "verdict": calibration.verdict,
        "protocol": evaluation.protocol.name,
        **evaluation.pipeline.to_json(),
        "probe_seconds": evaluation.probe_seconds,
        "trained_on": evaluation.protocol.training_role,
        "shares_session_label": bool(people_sharing_a_session(evaluation.protocol)),
        "target_far": calibration.validation["target_far"],
        "max_far": calibration.validation["max_far"],
        "threshold": float(calibration.threshold),
        "validation": {k: v for k, v in calibration.validation.items() if k not in _CHART_DATA},
        **recognition_rates(scores, calibration.threshold),
        "far_before_delay": _far_before_delay(scores, calibration.threshold),
        "open_set": _open_set(evaluation),
        **_failures(evaluation),
        "people": person_errors(scores, calibration.threshold),
        "easily_matched": list(evaluation.easily_matched),
        "left_out": [asdict(misfiled) for misfiled in evaluation.left_out],
        "refused": [asdict(refusal) for refusal in evaluation.refused],
        "warnings": list(evaluation.warnings),
        "model_warnings": list(calibration.warnings),
    }
    return _decided_live(summary, evaluation.live) if evaluation.live else summary


def _decided_live(summary: Summary, live: LiveResult) -> Summary:
    """The rates at the threshold become those of captures; the rest stays that of single probes."""
    names = [f"{rate}{part}" for rate in ("far", "frr", "hter") for part in ("", "_interval")]
    single_probe = {name: summary.pop(name) for name in (*names, "far_before_delay")}
    figures = live.to_json()
    figures["hter"] = (live.far + live.frr) / 2
    figures["hter_interval"] = np.mean([live.far_interval, live.frr_interval], axis=0).tolist()
    return summary | {
        **{name: figures[name] for name in (*names, "mean_seconds")},
        "far_before_delay": None,
        "live": live.to_json(),
        "single_probe": single_probe,
    }


def recognition_rates(scores: Scores, threshold: float) -> Summary:
    genuine, impostor = scores.genuine, scores.impostor
    far, frr = metrics.error_rates(genuine, impostor, threshold)
    intervals = error_intervals(*scores.trials(), threshold, tuple(_FAR_POINTS.values()))
    rates = {"eer": metrics.eer(genuine, impostor), "far": far, "frr": frr, "hter": (far + frr) / 2}
    for name, target in _FAR_POINTS.items():
        rates[name] = metrics.frr_at_far(genuine, impostor, target)
        intervals[name] = intervals[f"frr@{target:g}"]
    figures: Summary = {}
    for name, rate in rates.items():
        figures |= {name: rate, f"{name}_interval": list(intervals[name])}
    return {
        **figures,
        **_share("rank1", scores.ranks == 1, scores.people[scores.mated]),
        "n_genuine": genuine.size,
        "n_impostor": impostor.size,
        "n_enrolled": scores.enrolled.size,
        "n_strangers": len(set(scores.people[~scores.mated])),
    }


def person_errors(scores: Scores, threshold: float) -> list[Summary]:
    """Each probed person's own claims against others' claims to be them, hardest first."""
    rows = []
    for column, person in enumerate(scores.enrolled.tolist()):
        own = scores.own[:, column]
        genuine, impostor = scores.matrix[own, column], scores.matrix[~own, column]
        if not genuine.size or not impostor.size:
            continue
        far, frr = metrics.error_rates(genuine, impostor, threshold)
        rows.append(
            {
                "person": person,
                "n_genuine": genuine.size,
                "eer": metrics.eer(genuine, impostor),
                "far": far,
                "frr": frr,
                "hter": (far + frr) / 2,
                "rank1": float(np.mean(scores.ranks[own[scores.mated]] == 1)),
                "median_score": float(np.median(genuine)),
            }
        )
    return sorted(rows, key=lambda row: (-row["hter"], -row["eer"], row["median_score"]))


def _far_before_delay(scores: Scores, threshold: float) -> float:
    values, owner, claimed = scores.trials()
    pairs, others = owner * (claimed.max() + 1) + claimed, owner != claimed
    return float(far_before_delay(values[others], pairs[others], np.array([threshold]))[0])


def _open_set(evaluation: Evaluation) -> Summary | None:
    """Identification that may answer "nobody". None where no probe can stand for a stranger."""
    scores, threshold_for = evaluation.scores, evaluation.calibration.identification_threshold
    threshold = threshold_for(scores.enrolled.size)
    best_other = np.where(scores.own, -np.inf, scores.matrix).max(axis=1)
    if not scores.mated.all():
        strangers, people = "not enrolled", scores.people[~scores.mated]
        named = best_other[~scores.mated] >= threshold
    elif evaluation.pipeline.served:
        # A served method's score depends on no other template, so one can be taken away afterwards.
        strangers, people = "own template withheld", scores.people
        named = best_other >= threshold_for(scores.enrolled.size - 1)
    else:
        return None
    first, owners = scores.ranks == 1, scores.people[scores.mated]
    return {
        "threshold": float(threshold),
        "strangers": strangers,
        "n_stranger_probes": named.size,
        **_share("identified", first & (scores.genuine >= threshold), owners),
        **_share("misidentified", ~first & (best_other[scores.mated] >= threshold), owners),
        **_share("strangers_named", named, people),
    }


def _failures(evaluation: Evaluation) -> Summary:
    scores = evaluation.scores
    turned_away = [refusal.person for refusal in evaluation.refused if refusal.role == "probe"]
    people = np.array([*turned_away, *scores.people])
    return {
        **_share("failure_to_acquire", np.arange(people.size) < len(turned_away), people),
        "failure_to_enroll": 1 - scores.enrolled.size / len(evaluation.protocol.people("enroll")),
        "n_probes": people.size,
    }


def _share(name: str, events: np.ndarray, people: np.ndarray) -> Summary:
    return {name: float(events.mean()), f"{name}_interval": list(rate_interval(events, people))}
