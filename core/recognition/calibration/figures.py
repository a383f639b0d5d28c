"""The error rates that a model states at its threshold, and warnings of what they do not show."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ...common import metrics
from ...common.arrays import FloatArray
from ..bootstrap import error_intervals
from .grading import ENOUGH_PEOPLE, Validation, is_weak
from .threshold import DEFAULT_MAX_FAR, can_count, smallest_far
from .trials import Claims


def rates_at(ranked: Claims, judged: Claims, threshold: float) -> Validation:
    """`ranked` shows how well people are told apart, and `judged` what the threshold does.

    `far_strangers` is that of `ranked`'s impostors.
    """
    edges = np.histogram_bin_edges(ranked.scores, 40)
    levels = np.append(np.linspace(edges[0], np.nextafter(edges[-1], np.inf), 200), threshold)
    rates = {
        "far": _share_reaching(judged.impostor, levels),
        "frr": np.searchsorted(np.sort(judged.genuine), levels) / judged.genuine.size,
        "far_before_delay": judged.far_before_delay(levels),
        "far_strangers": _share_reaching(ranked.impostor, levels),
    }
    intervals = error_intervals(judged.scores, judged.owner, judged.claimed, threshold)
    if not np.array_equal(ranked.scores, judged.scores):
        intervals["eer"] = error_intervals(ranked.scores, ranked.owner, ranked.claimed, 0)["eer"]
    return {
        "eer": metrics.eer(ranked.genuine, ranked.impostor),
        **{name: float(rate[-1]) for name, rate in rates.items()},
        **{f"{name}_interval": list(intervals[name]) for name in ("eer", "far", "frr")},
        "n_genuine": ranked.genuine.size,
        "n_impostor": ranked.impostor.size,
        "curve": {name: row[:-1].tolist() for name, row in {"thresholds": levels, **rates}.items()},
        "histogram": _histogram(ranked.genuine, ranked.impostor, edges),
    }


def state_at_least(n_people: int, validation: Validation) -> None:
    if validation["target_far"] is not None:
        return
    far = min(smallest_far(n_people), validation["max_far"] or 1.0)
    for name in ("far", "far_before_delay", "far_strangers", "capture_far"):
        if validation[name] is not None:
            validation[name] = max(validation[name], far)
    validation["far_interval"][1] = max(validation["far_interval"][1], far)


def warnings_about(validation: Validation) -> Iterator[str]:
    n_people = validation["n_people"]
    if is_weak(validation):
        yield (
            f"Too weak to authenticate: the validation EER is {validation['eer']:.0%}. Use a "
            "layout with more electrodes, spread over the head, or add people and sessions."
        )
    if n_people < ENOUGH_PEOPLE:
        yield (
            f"Few people: the threshold and its error rates rest on {n_people}, and are rough. "
            "Real strangers may be accepted or named far more often. "
            f"Retrain when there are {ENOUGH_PEOPLE} or more."
        )
    if one_session := n_people - validation["n_people_with_sessions"]:
        effect = "the false-reject rate is simulated, not measured"
        if validation["frr_basis"] == "sessions":
            effect = "the false-reject rate leaves them out"
        yield (
            f"One day only: {one_session} of {n_people} people have a single session, so {effect}. "
            "Their errors on another day may be far higher. Add recordings from other days, with "
            "session labels."
        )
    if one_session < n_people:
        yield (
            "Validation compares different session labels. Its figures hold for another day only "
            "if those sessions were on different days; otherwise expect more false rejects."
        )
    if validation["far_strangers"] > 1.5 * max(validation["far"], DEFAULT_MAX_FAR):
        yield (
            f"Strangers pass more often: {validation['far_strangers']:.0%} of the attempts of "
            "people whom the model was not trained on. Add background people, and retrain."
        )
    if validation["n_duplicates"]:
        yield (
            "Enrolled twice, or very alike: some people match another as one person would, so "
            "they are left out of the threshold and its rates. Look at those who are easily "
            "matched, and erase any second name."
        )
    target_far, n_impostor = validation["target_far"], validation["n_impostor"]
    if target_far is not None and not can_count(target_far, n_impostor):
        yield (
            f"Target too small: {n_impostor} impostor trials cannot show a target_far of "
            f"{target_far:g}, so the threshold is extrapolated. Add people, or raise the target."
        )


def _share_reaching(scores: FloatArray, levels: FloatArray) -> FloatArray:
    return (len(scores) - np.searchsorted(np.sort(scores), levels)) / len(scores)


def _histogram(genuine: FloatArray, impostor: FloatArray, edges: FloatArray) -> dict[str, Any]:
    return {
        "edges": edges.tolist(),
        "genuine": np.histogram(genuine, edges)[0].tolist(),
        "impostor": np.histogram(impostor, edges)[0].tolist(),
    }
