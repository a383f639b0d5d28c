"""The threshold, the capture's bar and the stated rates, once people have come back."""

from dataclasses import replace

import numpy as np

from ...common import metrics
from ...common.arrays import FloatArray
from ..live.rule import highest_bars
from .duplicates import duplicates
from .figures import rates_at, state_at_least, warnings_about
from .grading import Validation
from .own_thresholds import Likeness, own_thresholds
from .result import Calibration
from .threshold import DEFAULT_MAX_FAR, Tail, choose_threshold, extrapolate, fit_tail, within_reach
from .trials import Claims

ENOUGH_RETURNING = 4
"""The real days of so many enrolled people replace the simulated change of session."""

# A model keeps out the people whom it was trained on better than strangers, who may pass so many
# times as often as the gallery allows.
_STRANGERS_FACTOR = 3.5
_COUNTABLE_FAR = 0.01
_CAPTURE_SHARE = 0.8  # of the allowed rate: a capture looks each second, these trials every five


def calibrate_by_logins(
    first: Calibration, logins: Claims, n_days: int, likeness: Likeness, unseen_frr: float = 0.0
) -> Calibration:
    """Let real days replace the first calibration, if enough different people have them.

    A login's scores are a row of successive probes, filled up with NaN. `likeness` knows people
    by their numbers, as text.
    """
    logins = replace(logins, scores=np.maximum(logins.scores, first.no_match))
    if not logins.own.all():
        logins = logins.without(duplicates(_as_probes(logins), range(logins.claimed.max() + 1)))
    n_people = np.unique(logins.owner[logins.own]).size
    if n_people < ENOUGH_RETURNING or logins.own.all():
        return first

    # Some days fail at any threshold, and a few days need not show one (Jeffreys' estimate).
    # A model that made no errors with strangers either is not suspected of any.
    bad_days = min(0.5 / (n_days + 1), first.validation["eer"])
    probes, lowest = _as_probes(logins), _lowest_for_strangers(first)
    judged = _past_own_thresholds(first, probes, likeness, lowest)
    threshold = max(_choose(first, judged, fit_tail(probes.impostor), bad_days), lowest)

    # Each account's bar lies as far from its threshold as the model's does from the model's.
    raised_by = _thresholds(first, logins, likeness, threshold) - threshold
    captures = replace(logins, scores=highest_bars(logins.scores, first.live_rule) - raised_by)
    bar = max(_bar(first, captures, threshold, bad_days), lowest + first.live.get("offset", 0.0))
    capture_far, capture_frr = metrics.error_rates(captures.genuine, captures.impostor, bar)

    judged = _past_own_thresholds(first, probes, likeness, threshold)
    validation = first.validation | rates_at(probes, judged, threshold)
    curve, n_probes = first.validation["curve"], np.isfinite(logins.scores).sum(axis=1)
    del validation["curve"]["far_strangers"]
    validation |= {
        "far_strangers": float(np.interp(threshold, curve["thresholds"], curve["far_strangers"])),
        "frr_basis": "sessions",
        "genuine_trials": "sessions",
        "frr_same_day": None,
        "capture_far": capture_far,
        "capture_frr": capture_frr,
        "n_people": max(validation["n_people"], n_people),
        "n_people_with_sessions": n_people,
        "n_genuine": int(n_probes[logins.own].sum()),
        "n_impostor": int(n_probes[~logins.own].sum()),
        "n_simulated": 0,
        "eer_as_recorded": validation["eer"],
    }
    _add_unseen_rejections(validation, 1 - (1 - unseen_frr) * (1 - bad_days))
    state_at_least(np.unique(logins.claimed).size, validation)
    live = {"noise": first.live_rule.noise, "offset": bar - threshold}
    warnings = tuple(warnings_about(validation))
    return replace(first, threshold=threshold, validation=validation, warnings=warnings, live=live)


def _as_probes(logins: Claims) -> Claims:
    """Each login weighs the same: a rejected capture lasts ten times as long as a quick accept."""
    width, lengths = logins.scores.shape[1], np.isfinite(logins.scores).sum(axis=1, keepdims=True)
    scores = np.take_along_axis(logins.scores, np.arange(width) % lengths, axis=1)
    return Claims(scores.ravel(), logins.owner.repeat(width), logins.claimed.repeat(width))


def _add_unseen_rejections(validation: Validation, share: float) -> None:
    """Those that the trials cannot show: bad days to come, and rejections that were not kept."""
    for name in ("frr", "capture_frr", "frr_interval"):
        validation[name] = (share + (1 - share) * np.array(validation[name])).tolist()


def _ceiling(first: Calibration) -> float | None:
    return first.validation["target_far"] or first.validation["max_far"]


def _lowest_for_strangers(first: Calibration) -> float:
    far = min(_STRANGERS_FACTOR * (_ceiling(first) or DEFAULT_MAX_FAR), 0.5)
    curve = first.validation["curve"]
    counted = float(np.interp(-far, -np.array(curve["far_strangers"]), curve["thresholds"]))
    lowest = counted if far > _COUNTABLE_FAR else extrapolate(first.tail, far)
    return max(min(lowest, first.threshold), first.no_match + 1e-3)


def _choose(first: Calibration, claims: Claims, tail: Tail, bad_days: float) -> float:
    limits = first.validation["target_far"], first.validation["max_far"]
    genuine, n_people = within_reach(claims.genuine, first.no_match), np.unique(claims.claimed).size
    genuine = np.append(genuine, [first.no_match] * round(bad_days * genuine.size))
    chosen = choose_threshold(genuine, claims.impostor, tail, *limits, n_people)
    if limits[0] is not None:
        return chosen
    # Across a gap, coming down would let strangers in and spare the owners nothing.
    return max(chosen, min(metrics.eer_threshold(genuine, claims.impostor), first.threshold))


def _bar(first: Calibration, captures: Claims, threshold: float, bad_days: float) -> float:
    """Above the threshold only if the ceiling needs it: the next day closes most of a gap."""
    bar = min(_choose(first, captures, fit_tail(captures.impostor), bad_days), threshold)
    if (ceiling := _ceiling(first)) is None:
        return bar
    return max(bar, metrics.far_threshold(captures.impostor, _CAPTURE_SHARE * ceiling))


def _thresholds(
    first: Calibration, claims: Claims, likeness: Likeness, threshold: float
) -> FloatArray:
    """What each claim would face under a model with this threshold."""
    own = own_thresholds(replace(first, threshold=threshold), likeness)
    return np.array([own.get(str(account), threshold) for account in claims.claimed.tolist()])


def _past_own_thresholds(
    first: Calibration, probes: Claims, likeness: Likeness, threshold: float
) -> Claims:
    """A probe that its account's own threshold stops is no concern of the model's."""
    faced = _thresholds(first, probes, likeness, threshold)
    stopped = (faced > threshold) & (probes.scores < faced)
    return replace(probes, scores=np.where(stopped, first.no_match, probes.scores))
