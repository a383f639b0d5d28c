"""Impostor trials that cost no one a recording: enrollments against other people's templates."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from ..common.arrays import FloatArray
from ..methods.base import Template
from ..signal.clean_signal import CleanSignal
from .model import Model
from .validation import cut_probes

CHECKED_PEOPLE = 40
"""How many people's templates one person is scored against, however large the gallery."""
KEPT_PEOPLE = 60
"""Only the newest people's scores are kept, so that a check costs the same in any gallery."""


def impostor_scores(
    model: Model, signals: Sequence[CleanSignal], templates: Mapping[str, Template]
) -> dict[str, FloatArray]:
    """For each template, the scores of a few probes cut from one person's signals."""
    return scores_by_template(model, map(model.frames, cut_probes(signals)), templates)


def scores_by_template(
    model: Model, probes: Iterable[FloatArray], templates: Mapping[str, Template]
) -> dict[str, FloatArray]:
    compare = model.against(templates)
    rows = [compare(frames) for frames in probes]
    return dict(zip(templates, np.transpose(rows), strict=True)) if rows else {}
