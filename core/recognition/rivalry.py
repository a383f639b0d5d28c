"""A new model beside the active one, on the same trials.

Their own validation figures cannot be compared: a second day of recordings makes a better model
and a harder validation.
"""

from collections.abc import Mapping

import numpy as np

from core.common import metrics
from core.common.arrays import FloatArray
from core.recognition.bootstrap import eer_differences
from core.recognition.model import Model
from core.recognition.validation import Measured

_CLEAR_DIFFERENCE = 0.02
_CONFIDENCE = 0.9


def why_worse(
    model: Model, people: Mapping[str, Measured], rival: Model, as_rival: Mapping[str, Measured]
) -> str | None:
    """A sentence if `model` is clearly worse. Each mapping has the same people in its features."""
    (scores, owner, claimed), (rivals, _, _) = _trials(model, people), _trials(rival, as_rival)
    own = owner == claimed
    eer, rival_eer = (metrics.eer(each[own], each[~own]) for each in (scores, rivals))
    if eer - rival_eer < _CLEAR_DIFFERENCE:
        return None
    if np.mean(eer_differences(scores, rivals, owner, claimed) > 0) < _CONFIDENCE:
        return None
    return (
        f"On the same trials of {len(people)} people, its equal error rate is {eer:.1%} and the "
        f"active model's is {rival_eer:.1%}."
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
