"""From validation trials to a threshold, its error rates, and what they do not show."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...common import metrics
from ...common.arrays import FloatArray
from ..bootstrap import error_intervals
from ..live.rule import fit_rule, highest_bars
from .duplicates import duplicates
from .grading import ENOUGH_PEOPLE, Validation, is_weak
from .own_thresholds import Likeness, own_thresholds
from .result import Calibration
from .threshold import (
    DEFAULT_MAX_FAR,
    admitting,
    can_count,
    choose_threshold,
    extrapolate,
    fit_tail,
    naming_floor,
    smallest_far,
)
from .trials import Claims, Span, Trials

ENOUGH_RETURNING = 4
"""The real days of so many enrolled people replace the simulated change of session."""

_STRANGERS_NAMED = 0.03
_NAMING_LEAD = 0.5  # in units of noise
# A model keeps out the people whom it was trained on better than strangers, who may pass so many
# times as often as the gallery allows.
_STRANGERS_FACTOR = 2.5
_CAPTURE_SHARE = 0.8  # of the allowed rate: a capture looks each second, these trials every five


def calibrate(
    trials: Trials,
    spans: Sequence[Span],
    target_far: float | None,
    max_far: float | None = None,
    n_channels: int | None = None,
    enrolled: Collection[int] = (),
) -> Calibration:
    """`spans` has one entry per person, and `enrolled` numbers those who use the gallery."""
    in_reach = trials.scores[np.isfinite(trials.scores) & (trials.own | ~trials.changed)]
    no_match = float(in_reach.min()) - 1e-3 if in_reach.size else 0.0
    every = Claims(np.maximum(trials.scores, no_match), trials.owner, trials.claimed)
    is_stranger = ~trials.own & ~trials.changed
    twice = duplicates(every.where(is_stranger | _as_another_day(trials)), enrolled)
    counted = [span for person, span in enumerate(spans) if person not in twice]

    across_sessions = _enough(counted, "sessions")
    stated = _recorded(trials, spans, "sessions") if across_sessions else _as_another_day(trials)
    unseen = every.where(stated | is_stranger).without(twice)
    # A target holds for strangers alone, which is stricter.
    judged = every.where(stated | ~trials.own).without(twice) if target_far is None else unseen
    tail = fit_tail(unseen.impostor)
    reached = _in_reach(unseen.genuine, no_match)
    threshold = choose_threshold(reached, unseen.impostor, tail, target_far, None, len(counted))
    if target_far is None and max_far is not None:
        threshold = max(threshold, admitting(max_far, judged.impostor, tail))
    threshold = max(threshold, no_match + 1e-3)

    as_recorded = every.where(trials.own & ~trials.changed).without(twice)
    same_day = every.where(_recorded(trials, spans, "recordings")).without(twice).scores
    validation: Validation = {
        **_rates(unseen, judged, unseen.impostor, threshold),
        "frr_basis": "sessions" if across_sessions else "simulated",
        "frr_same_day": None,
        "capture_far": None,
        "capture_frr": None,
        "target_far": target_far,
        "max_far": max_far,
        "n_channels": n_channels,
        "n_people": len(counted),
        "n_people_with_sessions": counted.count("sessions"),
        "n_duplicates": len(twice),
        "genuine_trials": "sessions" if across_sessions else Counter(counted).most_common(1)[0][0],
        "n_simulated": every.where(trials.changed & stated).without(twice).scores.size,
        "eer_as_recorded": metrics.eer(as_recorded.scores, unseen.impostor),
    }
    if _enough(counted, "recordings"):
        validation["frr_same_day"] = float(np.mean(same_day < threshold))
    if not across_sessions:
        validation["frr_interval"][1] = 1.0  # a simulation sets no bound on another day
    _state_at_least(len(counted), validation)
    strangers = unseen.where(~unseen.own)
    live = fit_rule(strangers.scores, strangers.owner, strangers.claimed, threshold)
    return Calibration(
        threshold,
        validation,
        tuple(_warnings(validation)),
        float(np.median(trials.remoteness)),
        no_match,
        tail,
        live,
        naming_floor(reached, unseen.impostor, tail) if target_far is None else None,
        _STRANGERS_NAMED,
        _NAMING_LEAD * live.get("noise", tail[1]),
    )


def calibrate_by_logins(first: Calibration, logins: Claims, likeness: Likeness) -> Calibration:
    """Let real days replace the first calibration, if enough different people have them.

    A login's scores are a row of successive probes, filled up with NaN. `likeness` knows people
    by their numbers, as text.
    """
    if not logins.own.any() or logins.own.all():
        return first
    logins = replace(logins, scores=np.maximum(logins.scores, first.no_match))
    twice = duplicates(_as_probes(logins), range(logins.claimed.max() + 1))
    logins = logins.without(twice)
    n_people = np.unique(logins.owner[logins.own]).size
    if n_people < ENOUGH_RETURNING or logins.own.all():
        return first
    probes, figures = _as_probes(logins), first.validation
    limits, curve = (figures["target_far"], figures["max_far"]), figures["curve"]
    allowed = min(_STRANGERS_FACTOR * (limits[0] or limits[1] or DEFAULT_MAX_FAR), 0.5)
    by_curve = np.interp(-allowed, -np.array(curve["far_strangers"]), curve["thresholds"])
    lowest = float(by_curve) if allowed > 0.01 else extrapolate(first.tail, allowed)
    lowest = max(min(lowest, first.threshold), first.no_match + 1e-3)

    def choose(claims: Claims, share: float = 1.0) -> float:
        target_far, max_far = (limit and share * limit for limit in limits)
        genuine, impostor = _in_reach(claims.genuine, first.no_match), claims.impostor
        return choose_threshold(genuine, impostor, tail, target_far, max_far, n_people)

    def thresholds_of(claims: Claims, threshold: float) -> FloatArray:
        at = replace(first, threshold=threshold, validation=figures | {"capture_far": 0.0})
        own = own_thresholds(at, likeness)
        return np.array([own.get(str(account), threshold) for account in claims.claimed])

    def behind_own_thresholds(threshold: float) -> Claims:
        own = thresholds_of(probes, threshold)
        stopped = (own > threshold) & (probes.scores < own)
        return replace(probes, scores=np.where(stopped, first.no_match, probes.scores))

    tail = fit_tail(probes.impostor)
    threshold = max(choose(behind_own_thresholds(lowest)), lowest)

    # Each account's bar lies as far from its threshold as the model's does from the model's.
    raised_by = thresholds_of(logins, threshold) - threshold
    captures = replace(logins, scores=highest_bars(logins.scores, first.live_rule) - raised_by)
    # Where captures make no error, the bar still stays within what single probes need.
    bar = min(choose(captures, _CAPTURE_SHARE), threshold)
    bar = max(bar, lowest + first.live.get("offset", 0.0))
    if ceiling := limits[0] or limits[1]:
        bar = max(bar, metrics.far_threshold(captures.impostor, _CAPTURE_SHARE * ceiling))
    capture_far, capture_frr = metrics.error_rates(captures.genuine, captures.impostor, bar)

    rates = _rates(probes, behind_own_thresholds(threshold), probes.impostor, threshold)
    of_strangers = (curve["thresholds"], curve["far_strangers"])
    rates["far_strangers"] = float(np.interp(threshold, *of_strangers))
    del rates["curve"]["far_strangers"]
    scored = np.isfinite(logins.scores).sum(axis=1)
    validation = figures | rates
    validation |= {
        "frr_basis": "sessions",
        "genuine_trials": "sessions",
        "frr_same_day": None,
        "capture_far": capture_far,
        "capture_frr": capture_frr,
        "n_people": max(figures["n_people"], n_people),
        "n_people_with_sessions": n_people,
        "n_genuine": int(scored[logins.own].sum()),
        "n_impostor": int(scored[~logins.own].sum()),
        "n_simulated": 0,
        "eer_as_recorded": rates["eer"],
    }
    _state_at_least(np.unique(logins.claimed).size, validation)
    live = {"noise": first.live_rule.noise, "offset": bar - threshold}
    warnings = tuple(_warnings(validation))
    return replace(first, threshold=threshold, validation=validation, warnings=warnings, live=live)


def _as_probes(logins: Claims) -> Claims:
    """Each login weighs the same: a rejected capture lasts ten times as long as a quick accept."""
    width, lengths = logins.scores.shape[1], np.isfinite(logins.scores).sum(axis=1, keepdims=True)
    scores = np.take_along_axis(logins.scores, np.arange(width) % lengths, axis=1)
    return Claims(scores.ravel(), logins.owner.repeat(width), logins.claimed.repeat(width))


def _in_reach(genuine: FloatArray, no_match: float) -> FloatArray:
    """No threshold accepts a probe that is out of reach, so it must not drag the threshold down."""
    return genuine[genuine > no_match] if genuine.max() > no_match else genuine


def _rates(ranked: Claims, judged: Claims, strangers: FloatArray, threshold: float) -> Validation:
    """`ranked` shows how well people are told apart, and `judged` what the threshold does."""
    edges = np.histogram_bin_edges(ranked.scores, 40)
    levels = np.append(np.linspace(edges[0], np.nextafter(edges[-1], np.inf), 200), threshold)
    rates = {
        "far": _share_reaching(judged.impostor, levels),
        "frr": np.searchsorted(np.sort(judged.genuine), levels) / judged.genuine.size,
        "far_before_delay": judged.far_before_delay(levels),
        "far_strangers": _share_reaching(strangers, levels),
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


def _state_at_least(n_people: int, validation: Validation) -> None:
    if validation["target_far"] is not None:
        return
    far = min(smallest_far(n_people), validation["max_far"] or 1.0)
    for name in ("far", "far_before_delay", "far_strangers", "capture_far"):
        if validation[name] is not None:
            validation[name] = max(validation[name], far)
    validation["far_interval"][1] = max(validation["far_interval"][1], far)


def _enough(spans: Sequence[Span], span: Span) -> bool:
    """Whether the people of this span can speak for everyone."""
    return spans.count(span) >= min(ENOUGH_PEOPLE, len(spans) / 2)


def _recorded(trials: Trials, spans: Sequence[Span], span: Span) -> NDArray[np.bool_]:
    """The genuine trials, as recorded, of the people of this span."""
    of_span = np.array(spans)[trials.owner] == span
    return of_span & trials.own & ~trials.changed


def _as_another_day(trials: Trials) -> NDArray[np.bool_]:
    """The genuine trials that stand for another day: real sessions, helped out by simulated."""
    replaced = np.isin(trials.owner, trials.owner[trials.changed])
    return trials.own & (trials.changed | ~replaced)


def _share_reaching(scores: FloatArray, levels: FloatArray) -> FloatArray:
    return (len(scores) - np.searchsorted(np.sort(scores), levels)) / len(scores)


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
    if validation["far_strangers"] > 1.5 * max(validation["far"], DEFAULT_MAX_FAR):
        yield (
            f"Strangers pass more often: {validation['far_strangers']:.0%} of the attempts of "
            "people whom the model was not trained on. Add background people, and retrain."
        )
    if validation["n_duplicates"]:
        yield (
            "Enrolled twice: some people match another as one person would, so they count once in "
            "the threshold and its rates. Look at those who are easily matched, and erase any "
            "second name."
        )
    target_far, n_impostor = validation["target_far"], validation["n_impostor"]
    if target_far is not None and not can_count(target_far, n_impostor):
        yield (
            f"Target too small: {n_impostor} impostor trials cannot show a target_far of "
            f"{target_far:g}, so the threshold is extrapolated. Add people, or raise the target."
        )
