"""Holds the stated false-accept rate for the people who really use a gallery.

Validation measures strangers from the background. People from another room all differ from that
background in the same way, and so resemble each other. Their enrollments, scored against each
other's templates, show by how much.
"""

from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from core.common import metrics
from core.common.arrays import FloatArray
from core.recognition.bootstrap import people_interval
from core.recognition.calibration.grading import Validation
from core.recognition.calibration.result import Calibration
from core.recognition.calibration.threshold import extrapolate
from core.recognition.calibration.trials import far_before_delay

Pair = tuple[str, str]
"""Whose signal it is, and whose template. Any key that tells people apart will do."""
ImpostorScores = Mapping[Pair, FloatArray]

_SMALLEST_STATED_FAR = 0.01  # a few people's enrollments cannot show less
_SAME_PERSON_FAR = 1e-5
_EASY_FAR = 0.1
_FEWEST_EASY_MATCHES = 3
_RESTATED = ("far", "far_interval", "far_before_delay", "frr", "frr_interval", "frr_same_day")


@dataclass(frozen=True)
class GalleryCheck:
    calibration: Calibration
    easily_matched: tuple[str, ...]
    """The people whose templates accept others often, easiest first."""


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
            "Enrolled twice? Some enrollments match each other as one person's would. They can "
            "open each other's accounts, and the stated false-accept rate leaves that out. Look "
            "at the people who are easily matched, and erase any double."
        )
        checked = _amended(validated, checked, warning=warning)
    easy = [*sorted({claimed for pair in doubles for claimed in pair}), *_easy(checked, others)]
    return GalleryCheck(checked, tuple(dict.fromkeys(easy)))


def _held_to(validated: Calibration, impostors: ImpostorScores) -> Calibration:
    scores = np.concatenate(list(impostors.values()), dtype=np.float64)
    pairs = np.repeat(np.arange(len(impostors)), [len(each) for each in impostors.values()])
    n_people = len({person for pair in impostors for person in pair})
    found, allowed = float(np.mean(scores >= validated.threshold)), _allowed(validated.validation)
    raised = found > allowed and "max_far" in validated.validation
    threshold = metrics.far_threshold(scores, allowed) if raised else validated.threshold

    figures = _moved(validated.validation, threshold) if raised else dict(validated.validation)
    far = float(np.mean(scores >= threshold))
    if far > figures["far"]:
        figures |= {"far": far, "far_interval": _around(far, figures["far_interval"], n_people)}
    within_tries = float(far_before_delay(scores, pairs, np.array([threshold]))[0])
    figures["far_before_delay"] = max(figures["far_before_delay"], within_tries)
    figures["gallery"] = {
        "far": far,
        "far_as_validated": found,
        "raised": raised,
        "n_people": n_people,
        "n_impostor": len(scores),
    }
    warning = None
    if found > allowed:
        step = "Retrain, so that the threshold allows for them."
        if raised:
            step = (
                f"The threshold was raised from {validated.threshold:.3g} to {threshold:.3g}, "
                "which rejects more genuine attempts. A model that is trained on these people, "
                "and on others from the same room and headset, tells them apart better."
            )
        warning = (
            f"The enrolled people resemble each other: {found:.1%} of their recordings passed as "
            f"someone else's, where validation stated {validated.validation['far']:.1%}. {step}"
        )
    return _amended(validated, replace(validated, threshold=threshold, validation=figures), warning)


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
    """Pairs who match far beyond any look-alike, and match no one else so.

    A threshold that parted one person's two enrollments would shut everyone out.
    """
    beyond = extrapolate(validated.tail, _SAME_PERSON_FAR)
    close = {
        frozenset(pair)
        for pair, scores in impostors.items()
        if 2 * np.count_nonzero(scores > beyond) > len(scores)
    }
    partners = Counter(person for couple in close for person in couple)
    alone = {couple for couple in close if all(partners[person] == 1 for person in couple)}
    return {pair for pair in impostors if frozenset(pair) in alone}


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
        "figures": {name: validated.validation[name] for name in _RESTATED},
        "warnings": list(validated.warnings),
    }
    warnings = (*checked.warnings, warning) if warning else checked.warnings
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
