"""From validation trials to a threshold, its error rates, and what they do not show."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...common import metrics
from ...common.arrays import FloatArray
from ..bootstrap import error_intervals
from ..live.rule import fit_rule
from .grading import ENOUGH_PEOPLE, Validation, is_weak
from .result import Calibration
from .threshold import (
    can_count,
    choose_threshold,
    fit_tail,
    naming_floor,
    smallest_far,
)
from .trials import Span, Trials, far_before_delay


def calibrate(
    trials: Trials,
    spans: Sequence[Span],
    target_far: float | None,
    max_far: float | None = None,
    n_channels: int | None = None,
) -> Calibration:
    """`spans` has one entry per person."""
    in_reach = trials.scores[np.isfinite(trials.scores)]
    no_match = float(in_reach.min()) - 1e-3 if in_reach.size else 0.0
    scores = np.maximum(trials.scores, no_match)
    own = trials.owner == trials.claimed
    across_sessions = _enough(spans, "sessions")
    stated = _stated_trials(trials, spans)
    genuine, impostor = scores[stated], scores[~own]
    pairs = (trials.owner * len(spans) + trials.claimed)[~own]
    same_day = scores[_recorded(trials, spans, "recordings")]

    tail = fit_tail(impostor)
    # No threshold accepts a probe that is out of reach, so it must not drag the threshold down.
    reached = genuine[genuine > no_match] if genuine.max() > no_match else genuine
    chosen = choose_threshold(reached, impostor, tail, target_far, max_far, len(spans))
    threshold = max(chosen, no_match + 1e-3)

    edges = np.histogram_bin_edges(np.concatenate([genuine, impostor]), 40)
    levels = np.append(np.linspace(edges[0], np.nextafter(edges[-1], np.inf), 200), threshold)
    rates = {
        "far": (len(impostor) - np.searchsorted(np.sort(impostor), levels)) / len(impostor),
        "frr": _share_below(genuine, levels),
        "far_before_delay": far_before_delay(impostor, pairs, levels),
    }
    if _enough(spans, "recordings"):
        rates["frr_same_day"] = _share_below(same_day, levels)
    used = stated | ~own
    intervals = error_intervals(scores[used], trials.owner[used], trials.claimed[used], threshold)
    validation: Validation = {
        "eer": metrics.eer(genuine, impostor),
        "frr_same_day": None,
        **{name: float(rate[-1]) for name, rate in rates.items()},
        **{f"{name}_interval": list(intervals[name]) for name in ("eer", "far", "frr")},
        "frr_basis": "sessions" if across_sessions else "simulated",
        "target_far": target_far,
        "max_far": max_far,
        "n_channels": n_channels,
        "n_people": len(spans),
        "n_people_with_sessions": spans.count("sessions"),
        "n_genuine": len(genuine),
        "n_impostor": len(impostor),
        "genuine_trials": "sessions" if across_sessions else Counter(spans).most_common(1)[0][0],
        "n_simulated": int((trials.changed & stated).sum()),
        "eer_as_recorded": metrics.eer(scores[own & ~trials.changed], impostor),
        "curve": {name: row[:-1].tolist() for name, row in {"thresholds": levels, **rates}.items()},
        "histogram": _histogram(genuine, impostor, edges),
    }
    if target_far is None:
        _state_at_least(min(smallest_far(len(spans)), max_far or 1.0), validation)
    if not across_sessions:
        validation["frr_interval"][1] = 1.0  # a simulation sets no bound on another day
    warnings, remoteness = tuple(_warnings(validation)), float(np.median(trials.remoteness))
    live = fit_rule(impostor, trials.owner[~own], trials.claimed[~own], threshold)
    floor = naming_floor(reached, impostor) if target_far is None else None
    return Calibration(threshold, validation, warnings, remoteness, no_match, tail, live, floor)


def _state_at_least(far: float, validation: Validation) -> None:
    for name in ("far", "far_before_delay"):
        validation[name] = max(validation[name], far)
    validation["far_interval"][1] = max(validation["far_interval"][1], far)


def _enough(spans: Sequence[Span], span: Span) -> bool:
    """Whether the people of this span can speak for everyone."""
    return spans.count(span) >= min(ENOUGH_PEOPLE, len(spans) / 2)


def _recorded(trials: Trials, spans: Sequence[Span], span: Span) -> NDArray[np.bool_]:
    """The genuine trials, as recorded, of the people of this span."""
    of_span = np.array(spans)[trials.owner] == span
    return of_span & (trials.owner == trials.claimed) & ~trials.changed


def _stated_trials(trials: Trials, spans: Sequence[Span]) -> NDArray[np.bool_]:
    """The genuine trials that stand for another day: real sessions, helped out by simulated."""
    if _enough(spans, "sessions"):
        return _recorded(trials, spans, "sessions")
    replaced = np.isin(trials.owner, trials.owner[trials.changed])
    return (trials.owner == trials.claimed) & (trials.changed | ~replaced)


def _share_below(scores: FloatArray, levels: FloatArray) -> FloatArray:
    return np.searchsorted(np.sort(scores), levels) / len(scores)


def _histogram(genuine: FloatArray, impostor: FloatArray, edges: FloatArray) -> dict[str, Any]:
    return {
        "edges": edges.tolist(),
        "genuine": np.histogram(genuine, edges)[0].tolist(),
        "impostor": np.histogram(impostor, edges)[0].tolist(),
    }


def _warnings(validation: Validation) -> Iterator[str]:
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
    target_far, n_impostor = validation["target_far"], validation["n_impostor"]
    if target_far is not None and not can_count(target_far, n_impostor):
        yield (
            f"Target too small: {n_impostor} impostor trials cannot show a target_far of "
            f"{target_far:g}, so the threshold is extrapolated. Add people, or raise the target."
        )
