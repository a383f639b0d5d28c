"""From validation trials to a threshold, for a model whose people have not come back yet."""

from collections import Counter
from collections.abc import Collection, Sequence

import numpy as np
from numpy.typing import NDArray

from ...common import metrics
from ..live.rule import fit_rule
from .duplicates import duplicates
from .figures import rates_at, state_at_least, warnings_about
from .grading import ENOUGH_PEOPLE, Validation
from .result import Calibration
from .threshold import (
    admitting,
    choose_threshold,
    fit_tail,
    naming_floor,
    within_reach,
)
from .trials import Claims, Span, Trials

# Enrolled impostors are simulated on signal that the model has seen, so they alone are too hopeful.
# Strangers may pass so many times as often as the gallery allows.
_STRANGERS_FACTOR = 1.8
_STRANGERS_NAMED = 0.0375  # summed over accounts, of which one stranger often passes several
_NAMING_LEAD = 0.25  # in units of noise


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
    twice = duplicates(every.where(~trials.changed), enrolled)
    counted = [span for person, span in enumerate(spans) if person not in twice]

    across_sessions = _enough(counted, "sessions")
    stated = _recorded(trials, spans, "sessions") if across_sessions else _as_another_day(trials)
    unseen = every.where(stated | is_stranger).without(twice)
    # A target holds for strangers alone, which is stricter.
    judged = every.where(stated | ~trials.own).without(twice) if target_far is None else unseen
    tail = fit_tail(unseen.impostor)
    reached = within_reach(unseen.genuine, no_match)
    threshold = choose_threshold(reached, unseen.impostor, tail, target_far, None, len(counted))
    if target_far is None and max_far is not None:
        of_strangers = admitting(min(_STRANGERS_FACTOR * max_far, 1), unseen.impostor, tail)
        threshold = max(threshold, admitting(max_far, judged.impostor, tail), of_strangers)
    threshold = max(threshold, no_match + 1e-3)

    as_recorded = every.where(trials.own & ~trials.changed).without(twice)
    same_day = every.where(_recorded(trials, spans, "recordings")).without(twice).scores
    validation: Validation = {
        **rates_at(unseen, judged, threshold),
        "frr_basis": "sessions" if across_sessions else "simulated",
        "frr_same_day": None,
        "capture_far": None,
        "capture_frr": None,
        "target_far": target_far,
        "max_far": max_far,
        "n_channels": n_channels,
        "n_people": len(spans),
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
    state_at_least(len(counted), validation)
    strangers = unseen.where(~unseen.own)
    live = fit_rule(strangers.scores, strangers.owner, strangers.claimed, threshold)
    return Calibration(
        threshold,
        validation,
        tuple(warnings_about(validation)),
        float(np.median(trials.remoteness)),
        no_match,
        tail,
        live,
        naming_floor(reached, unseen.impostor, tail) if target_far is None else None,
        _STRANGERS_NAMED,
        _NAMING_LEAD * live.get("noise", tail[1]),
    )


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
