"""Impostor trials that cost no one a recording: enrollments against other people's templates."""

from collections.abc import Mapping, Sequence
from typing import TypeVar

import numpy as np

from ..methods.base import Template
from ..signal.clean_signal import CleanSignal
from ..signal.sampling import share_seconds, spread
from .model import Model

CHECKED_PEOPLE = 40
"""How many people's templates one person is scored against, however large the gallery."""
KEPT_PEOPLE = 60
"""Only the newest people's scores are kept, so that a check costs the same in any gallery."""
SCREENED_SECONDS = 30.0
"""How much of a new recording is compared with the person's earlier ones."""

_CHECKED_RECORDINGS = 8
_CHECKED_SECONDS = 120.0

Recording = TypeVar("Recording")


def to_check(recordings: Sequence[Recording]) -> list[Recording]:
    """A few from all along a person's enrollment."""
    return [recordings[i] for i in spread(len(recordings), _CHECKED_RECORDINGS)]


def likeness_to(
    model: Model, signals: Sequence[CleanSignal], templates: Mapping[str, Template]
) -> dict[str, float]:
    """The score of one person's signals against each template."""
    if not signals:
        return {}
    sample = share_seconds(to_check(signals), _CHECKED_SECONDS)
    scores = model.against(templates)(np.concatenate([model.frames(each) for each in sample]))
    return dict(zip(templates, scores.tolist(), strict=True))
