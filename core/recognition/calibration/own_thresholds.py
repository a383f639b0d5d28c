"""A higher threshold for an account that others open too often."""

from collections import defaultdict
from collections.abc import Mapping

import numpy as np

from ...common import metrics
from ...common.arrays import FloatArray
from .result import Calibration

ImpostorScores = Mapping[str, Mapping[str, FloatArray]]
"""By whose enrollment was scored, then against whose template. Any keys for people will do."""


def own_thresholds(calibration: Calibration, impostors: ImpostorScores) -> dict[str, float]:
    """For those whose enrollment was scored, if the model's threshold is too low for them."""
    against = defaultdict(list)
    for by_template in impostors.values():
        for claimed, scores in by_template.items():
            against[claimed].append(scores)
    needed = {k: metrics.far_threshold(np.concatenate(v), 0.05) for k, v in against.items()}
    return {person: level for person, level in needed.items() if level > calibration.threshold}
