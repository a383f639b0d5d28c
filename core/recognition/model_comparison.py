"""A new model beside the active one, on the same trials.

Their own validation figures cannot be compared: a second day of recordings makes a better model
and a harder validation.
"""

from collections.abc import Mapping

import numpy as np

from ..common import metrics
from ..common.arrays import FloatArray
from .bootstrap import eer_differences
from .model import Model
from .validation import Measured

_CLEAR_DIFFERENCE = 0.02
_CONFIDENCE = 0.9
_NEAR_CHANCE = 0.35


def why_worse(
    model: Model, people: Mapping[str, Measured], active: Model, for_active: Mapping[str, Measured]
) -> str | None:
    """A sentence if `model` is clearly worse. Each mapping has the same people in its features."""
    (scores, owner, claimed), (active_scores, _, _) = (
        _trials(model, people),
        _trials(active, for_active),
    )
    own = owner == claimed
    eer, active_eer = (metrics.eer(each[own], each[~own]) for each in (scores, active_scores))
    if (
        eer - active_eer >= _CLEAR_DIFFERENCE
        and np.mean(eer_differences(scores, active_scores, owner, claimed) > 0) >= _CONFIDENCE
    ):
        return (
            f"On the same trials of {len(people)} people, its equal error rate is {eer:.1%} and "
            f"the active model's is {active_eer:.1%}."
        )
    return _why_suspect(model, active)


def _why_suspect(model: Model, active: Model) -> str | None:
    """Trials under the wrong names fail both models alike, but only one has learnt from them."""
    eer, before = (each.calibration.validation["eer"] for each in (model, active))
    if eer < _NEAR_CHANCE or before > eer / 2:
        return None
    return (
        f"Its validation is near chance, with an equal error rate of {eer:.0%} where the active "
        f"model had {before:.0%}. Recent recordings are probably filed under the wrong names."
    )


def _trials(
    model: Model, people: Mapping[str, Measured]
) -> tuple[FloatArray, np.ndarray, np.ndarray]:
    """(score, owner, claimed). Simulated sessions count too: most models make no error in one."""
    matcher = model.matcher
    compare = model.against(
        {name: matcher.enroll(name, matcher.frames(p.enrollment)) for name, p in people.items()}
    )
    probes = [(i, x) for i, p in enumerate(people.values()) for x in p.probes + p.changed_probes]
    scores = np.concatenate([compare(matcher.frames(probe)) for _, probe in probes])
    owner = np.repeat([i for i, _ in probes], len(people))
    return scores, owner, np.tile(np.arange(len(people)), len(probes))
