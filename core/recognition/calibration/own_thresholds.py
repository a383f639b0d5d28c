"""A higher threshold for an account that others open too often.

People from another room all differ from the background in the same way, and so resemble each
other. Their enrollments, scored against each other's templates, show whose account needs more.
"""

from collections import defaultdict
from collections.abc import Collection, Mapping
from statistics import NormalDist, fmean

from .result import Calibration
from .threshold import DEFAULT_MAX_FAR

Likeness = Mapping[str, Mapping[str, float]]
"""The mean score of each person's enrollment against templates, their own among them.

Any key that tells people apart will do.
"""

_CLOSEST = 3
_SMALLEST_FAR = 0.01  # a few people's enrollments cannot show less
# Margins are in units of the noise of one probe. The first is divided by the number of others:
# the fewer they are, the larger the share of all impostors' attempts that the closest one makes.
_MARGIN = 7.0
_TRAINED_ON_MARGIN = 0.5  # a model parts the one day that it was trained on better than the next
# Of the way to the owner's own score. Any higher would shut the owner out, and hand that power to
# whoever enrolls with a recording of them.
_HIGHEST_RAISE = 0.6


def own_thresholds(
    calibration: Calibration, likeness: Likeness, trained_on: Collection[str] = ()
) -> dict[str, float]:
    """For those people of `likeness` whom the model's threshold does not protect."""
    base = calibration.threshold
    capped = {
        person: min(needed, _highest(calibration, likeness[person][person]))
        for person, needed in _needed(calibration, likeness, trained_on).items()
    }
    return {person: threshold for person, threshold in capped.items() if threshold > base}


def closest_people(calibration: Calibration, likeness: Likeness, person: str) -> list[str]:
    """The few others who could decide this person's threshold."""
    scores = {other: score for other, score in likeness.get(person, {}).items() if other != person}
    reach = (_MARGIN / max(len(scores), 1) + 1) * calibration.live_rule.noise
    near = [other for other in scores if scores[other] + reach > calibration.threshold]
    return sorted(near, key=scores.__getitem__)[-_CLOSEST:]


def left_open(calibration: Calibration, likeness: Likeness) -> list[str]:
    """Those who would need a threshold so high that it would shut them out."""
    return [
        person
        for person, needed in _needed(calibration, likeness, ()).items()
        if needed > max(calibration.threshold, _highest(calibration, likeness[person][person]))
    ]


def _needed(
    calibration: Calibration, likeness: Likeness, trained_on: Collection[str]
) -> dict[str, float]:
    """Just above the closest other person, who is no closer for having enrolled many times."""
    far, quantile = _allowed_far(calibration), NormalDist().inv_cdf
    one_day = () if calibration.is_set_by_logins else trained_on
    needed = {}
    for person, others in _others(likeness).items():
        # In a large gallery, a few look-alikes fit within the rate.
        closest = sorted(others, reverse=True)[int(far * len(others))]
        margin = _MARGIN / len(others) + quantile(DEFAULT_MAX_FAR) - quantile(far)
        margin += _TRAINED_ON_MARGIN * (person in one_day)
        needed[person] = closest + margin * calibration.live_rule.noise
    return needed


def _others(likeness: Likeness) -> dict[str, list[float]]:
    """How alike each other person is. Likeness is mutual, so either direction will do."""
    pairs: dict[str, dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
    for owner, scores in likeness.items():
        for claimed in scores.keys() - {owner}:
            pairs[owner][claimed].append(scores[claimed])
            pairs[claimed][owner].append(scores[claimed])
    return {
        person: [*map(fmean, pairs[person].values())]
        for person, scores in likeness.items()
        if person in scores and pairs[person]
    }


def _highest(calibration: Calibration, own_score: float) -> float:
    return calibration.threshold + _HIGHEST_RAISE * (own_score - calibration.threshold)


def _allowed_far(calibration: Calibration) -> float:
    figures = calibration.validation
    stated = min(max(figures["far"], _SMALLEST_FAR), figures.get("max_far") or 0.5)
    return figures.get("target_far") or stated
