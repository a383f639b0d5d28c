"""The figures of an evaluation, ready for JSON."""

import statistics
from dataclasses import asdict
from typing import Any

import numpy as np

from ..common import metrics
from ..recognition.bootstrap import error_intervals, rate_interval
from ..recognition.calibration.trials import Claims
from .caveats import people_sharing_a_session
from .choice import name_of
from .experiment import Evaluation
from .in_service import days_enrolled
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
        **recognition_rates(scores),
        "far_before_delay": _far_before_delay(scores),
        "open_set": _open_set(evaluation),
        **_failures(evaluation),
        "people": person_errors(scores),
        "easily_matched": list(evaluation.easily_matched),
        "left_out": [asdict(misfiled) for misfiled in evaluation.left_out],
        "refused": [asdict(refusal) for refusal in evaluation.refused],
        "warnings": list(evaluation.warnings),
        "model_warnings": list(calibration.warnings),
    }
    if evaluation.presence:
        summary["presence"] = evaluation.presence.to_json()
    if evaluation.rounds:
        summary["days"] = [*map(_day, evaluation.rounds)]
    return _decided_live(summary, live) if (live := evaluation.live) else summary


def _day(day: Evaluation) -> Summary:
    """What one round met, beside what the model of that day had stated."""
    scores, stated = day.scores, day.calibration.validation
    own, accepted, prefix = scores.own.ravel(), scores.accepted.ravel(), ""
    if day.captures is not None:
        own = np.array([each.person == each.claimed for each in day.captures], bool)
        accepted = np.array([each.accepted for each in day.captures], bool)
        prefix = "capture_" if day.calibration.is_set_by_logins else ""
    days, probed = days_enrolled(day.protocol), set(scores.people[scores.mated].tolist())
    return {
        "days_enrolled": statistics.median_low(days[person] for person in probed),
        "far": float(accepted[~own].mean()) if not own.all() else None,
        "frr": float(1 - accepted[own].mean()) if own.any() else None,
        "stated_far": stated[f"{prefix}far"],
        "stated_frr": stated[f"{prefix}frr"],
        "frr_basis": stated["frr_basis"],
        "n_genuine": int(own.sum()),
        "n_impostor": int((~own).sum()),
        "n_people": len(probed),
        "eer": metrics.eer(scores.genuine, scores.impostor),
        "threshold": float(day.calibration.threshold),
        "grade": day.calibration.grade,
    }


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


def recognition_rates(scores: Scores) -> Summary:
    genuine, impostor = scores.genuine, scores.impostor
    far, frr = _decided(scores.accepted, scores.own)
    intervals = error_intervals(*scores.trials(), 0, tuple(_FAR_POINTS.values()))
    at_thresholds = error_intervals(scores.accepted.ravel(), *scores.trials()[1:], 0.5)
    intervals |= {name: at_thresholds[name] for name in ("far", "frr", "hter")}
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


def _decided(accepted: np.ndarray, own: np.ndarray) -> tuple[float, float]:
    """(FAR, FRR)"""
    return float(accepted[~own].mean()), float(np.mean(~accepted[own]))


def person_errors(scores: Scores) -> list[Summary]:
    """Each probed person's own claims against others' claims to be them, hardest first."""
    rows = []
    for column, person in enumerate(scores.enrolled.tolist()):
        own = scores.own[:, column]
        genuine, impostor = scores.matrix[own, column], scores.matrix[~own, column]
        if not genuine.size or not impostor.size:
            continue
        far, frr = _decided(scores.accepted[:, column], own)
        rows.append(
            {
                "person": person,
                "threshold": float(np.atleast_2d(scores.thresholds)[-1, column]),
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


def _far_before_delay(scores: Scores) -> float:
    decisions = Claims(1.0 * scores.accepted.ravel(), *scores.trials()[1:])
    return float(decisions.far_before_delay(np.array([0.5]))[0])


def _open_set(evaluation: Evaluation) -> Summary | None:
    """Identification that may answer "nobody". None where no probe can stand for a stranger."""
    scores, days = evaluation.scores, evaluation.rounds or [evaluation]
    named = np.concatenate([_is_named(day) for day in days])
    if not scores.mated.all():
        strangers, people = "not enrolled", scores.people[~scores.mated]
        strangers_named = named[~scores.mated]
    elif evaluation.pipeline.served:
        # A served method's score depends on no other template, so one can be taken away afterwards.
        strangers, people = "own template withheld", scores.people
        strangers_named = np.concatenate([_is_named(day, withheld=True) for day in days])
    else:
        return None
    first, owners = scores.ranks == 1, scores.people[scores.mated]
    return {
        "threshold": float(evaluation.calibration.identification_threshold(scores.enrolled.size)),
        "strangers": strangers,
        "n_stranger_probes": strangers_named.size,
        **_share("identified", first & named[scores.mated], owners),
        **_share("misidentified", ~first & named[scores.mated], owners),
        **_share("strangers_named", strangers_named, people),
    }


def _is_named(day: Evaluation, *, withheld: bool = False) -> np.ndarray:
    scores, n_people = day.scores, day.scores.enrolled.size - withheld
    matrix = np.where(scores.own & withheld, -np.inf, scores.matrix)
    thresholds = np.asarray(scores.thresholds)
    return np.array(
        [day.calibration.named(row, thresholds, n_people) is not None for row in matrix]
    )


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
