"""Holds the stated false-accept rate for the people who really use a gallery.

Validation measures strangers from the background. People from another room all differ from that
background in the same way, and so resemble each other. Their enrollments, scored against each
other's templates, show by how much.
"""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from ...common import metrics
from ...common.arrays import FloatArray
from ..bootstrap import people_interval
from .grading import Validation
from .result import Calibration
from .threshold import extrapolate
from .trials import far_before_delay

Pair = tuple[str, str]
"""Whose signal it is, and whose template. Any key that tells people apart will do."""
ImpostorScores = Mapping[Pair, FloatArray]

_SMALLEST_STATED_FAR = 0.01  # a few people's enrollments cannot show less
_SAME_PERSON_FAR, _SAME_PERSON_FRR = 1e-4, 0.1
_PAIR_VARIATION = 2.5  # the standard deviation of pairs' false-accept rates, over their mean
_ONE_SIDED_Z = 1.645
_EASY_FAR = 0.1
_FEWEST_EASY_MATCHES = 3
_RESTATED = (
    "far",
    "far_interval",
    "far_before_delay",
    "frr",
    "frr_interval",
    "frr_same_day",
    "gallery",
)


@dataclass(frozen=True)
class GalleryCheck:
    calibration: Calibration
    easily_matched: tuple[str, ...]
    """The people whose templates accept others often, easiest first."""
    doubles: tuple[str, ...] = ()
    """Those of them who match another as one person would, and so raise no threshold."""


def check_gallery(calibration: Calibration, impostors: ImpostorScores) -> GalleryCheck:
    """The calibration that these scores call for, whatever an earlier check made of it.

    The threshold never falls below the validated one. That of a model from a release without
    this check stays where it is, and only its figures change.
    """
    validated = _unchecked(calibration)
    impostors = {pair: scores for pair, scores in impostors.items() if len(scores)}
    doubles = _doubles(validated, impostors)
    others = {pair: scores for pair, scores in impostors.items() if pair not in doubles}
    checked = _held_to(validated, others) if others else validated
    if doubles:
        warning = (
            "Enrolled twice: some enrollments match each other as one person's would. They can "
            "open each other's accounts, and the stated false-accept rate leaves that out. Look "
            "at the people who are easily matched, and erase any double."
        )
        checked = _amended(validated, checked, warning=warning)
    doubled = tuple(sorted({person for pair in doubles for person in pair}))
    return GalleryCheck(checked, tuple(dict.fromkeys([*doubled, *_easy(checked, others)])), doubled)


def allow_for_neighbours(calibration: Calibration, impostors: ImpostorScores) -> Calibration:
    """Make a check part of the validation, so that no later one undoes it.

    For validation's own trials among the enrolled people. A model parts the recordings that it was
    trained on better than their next ones, and in validation as a whole a large background from
    elsewhere drowns these trials out.
    """
    checked = check_gallery(calibration, impostors).calibration
    start, slope = checked.tail
    tail = start + checked.threshold - calibration.threshold, slope
    return replace(checked, tail=tail, unchecked=None)


def _held_to(validated: Calibration, impostors: ImpostorScores) -> Calibration:
    scores = np.concatenate(list(impostors.values()), dtype=np.float64)
    pairs = np.repeat(np.arange(len(impostors)), [len(each) for each in impostors.values()])
    n_people = len({person for pair in impostors for person in pair})
    scores += _allowance(validated, n_people)
    found, allowed = float(np.mean(scores >= validated.threshold)), _allowed(validated.validation)
    raised = found > allowed and "max_far" in validated.validation
    threshold = metrics.far_threshold(scores, allowed) if raised else validated.threshold

    figures = _moved(validated.validation, threshold) if raised else dict(validated.validation)
    # Just above a score, the count of those that pass understates the rate.
    far = allowed if raised else found
    if far > figures["far"]:
        figures |= {"far": far, "far_interval": _around(far, figures["far_interval"], n_people)}
    within_tries = float(far_before_delay(scores, pairs, np.array([threshold]))[0])
    figures["far_before_delay"] = max(figures["far_before_delay"], within_tries)
    earlier = figures.get("gallery", {})
    figures["gallery"] = {
        "far": far,
        "far_as_validated": max(found, earlier.get("far_as_validated", 0.0)),
        "raised": raised or earlier.get("raised", False),
        "n_people": n_people,
        "n_impostor": len(scores),
    }
    warning = None
    if found > allowed:
        step = "Retrain, so that the threshold allows for them."
        if raised:
            step = (
                f"The threshold was raised from {validated.threshold:.3g} to {threshold:.3g}, "
                "which rejects more genuine attempts. Training on more people from the same "
                "room and headset tells them apart better. Check also that those who are easily "
                "matched are not one person under several names."
            )
        warning = (
            "The enrolled people resemble each other: their recordings point to a false-accept "
            f"rate of {found:.1%}, where validation gave {validated.validation['far']:.1%}. {step}"
        )
    return _amended(validated, replace(validated, threshold=threshold, validation=figures), warning)


def _allowance(validated: Calibration, n_people: int) -> float:
    """What is added to the scores of very few people, since one pair can then decide their rate.

    It keeps their real rate within twice the one seen, 19 times in 20, and is nil from nine people.
    """
    n_pairs = n_people * (n_people - 1) / 2
    log_factor = _ONE_SIDED_Z * _PAIR_VARIATION / np.sqrt(n_pairs) - np.log(2)
    return validated.tail[1] * float(np.clip(log_factor, 0, 1))


def _allowed(validation: Validation) -> float:
    if (target_far := validation.get("target_far")) is not None:
        return target_far
    return min(max(validation["far"], _SMALLEST_STATED_FAR), validation.get("max_far") or 1.0)


def _moved(validation: Validation, threshold: float) -> Validation:
    """The figures at a higher threshold, read from the curve."""
    curve, moved = validation["curve"], dict(validation)
    for name in curve.keys() - {"thresholds"}:
        moved[name] = float(np.interp(threshold, curve["thresholds"], curve[name]))
    n_people = validation["n_people"]
    moved["far_interval"] = [0.0, max(validation["far_interval"][1], moved["far"])]
    moved["frr_interval"] = _around(moved["frr"], validation["frr_interval"], n_people)
    return moved


def _around(rate: float, earlier: list[float], n_people: int) -> list[float]:
    low, high = people_interval(rate, n_people)
    return [low, max(high, earlier[1])]


def _doubles(validated: Calibration, impostors: ImpostorScores) -> set[Pair]:
    """The few pairs who match as one person does, and beyond any look-alike.

    A threshold that parted one person's enrollments would shut everyone out. When most pairs
    match so, it is the model that cannot tell these people apart.
    """
    curve = validated.validation["curve"]
    as_genuine = np.interp(_SAME_PERSON_FRR, curve["frr"], curve["thresholds"])
    beyond = max(as_genuine, extrapolate(validated.tail, _SAME_PERSON_FAR))
    close = {
        frozenset(pair)
        for pair, scores in impostors.items()
        if 2 * np.count_nonzero(scores > beyond) > len(scores)
    }
    if len(close) > max(1, len(set(map(frozenset, impostors))) / 2):
        return set()
    return {pair for pair in impostors if frozenset(pair) in close}


def _easy(checked: Calibration, impostors: ImpostorScores) -> list[str]:
    counts: dict[str, np.ndarray] = defaultdict(lambda: np.zeros(2))
    for (owner, claimed), scores in impostors.items():
        accepted_and_all = np.count_nonzero(scores >= checked.threshold), len(scores)
        counts[claimed] += accepted_and_all
        if (claimed, owner) not in impostors:
            counts[owner] += accepted_and_all  # likeness is mutual
    often = max(_EASY_FAR, 2 * checked.validation["far"])
    rates = {
        person: accepted / n
        for person, (accepted, n) in counts.items()
        if accepted >= max(_FEWEST_EASY_MATCHES, often * n)
    }
    return sorted(rates, key=lambda person: (-rates[person], person))


def _amended(validated: Calibration, checked: Calibration, warning: str | None) -> Calibration:
    unchecked = {
        "threshold": validated.threshold,
        "figures": {k: v for k, v in validated.validation.items() if k in _RESTATED},
        "warnings": list(validated.warnings),
    }
    warnings = checked.warnings
    if warning:
        topic = warning.partition(":")[0]
        warnings = (*(text for text in warnings if not text.startswith(topic)), warning)
    return replace(checked, warnings=warnings, unchecked=unchecked)


def _unchecked(calibration: Calibration) -> Calibration:
    if (before := calibration.unchecked) is None:
        return calibration
    figures = {name: value for name, value in calibration.validation.items() if name != "gallery"}
    return replace(
        calibration,
        threshold=before["threshold"],
        validation=figures | before["figures"],
        warnings=tuple(before["warnings"]),
        unchecked=None,
    )
