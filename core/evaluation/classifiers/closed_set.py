"""What classifiers share: they learn from all enrolled people at once, so cannot be served."""

from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...common.arrays import FloatArray
from ...common.errors import NotEnoughPeople
from ...common.parameters import ranged
from ...methods.base import Background, Comparison, Method, Scorer, Template
from ...signal.sampling import evenly

Labels = NDArray[np.integer]

MAX_TRAINING_FRAMES = 8000
"""Over all people. The SVM's kernel matrix grows with its square."""


@dataclass(frozen=True)
class Classifier(Method):
    frames_per_person: int = ranged(60, 2, 1000)

    @abstractmethod
    def train(self, frames: FloatArray, labels: Labels) -> Comparison:
        """Labels count from 0 and are sorted; each person's frames are in time order."""

    def fit(self, people: Mapping[str, FloatArray]) -> Background:
        return Background()

    def scorer(self, background: Background) -> Scorer:
        return _Scorer(self)


class _Scorer(Scorer):
    def __init__(self, classifier: Classifier) -> None:
        self._classifier = classifier

    def enroll(self, person: str, frames: FloatArray) -> Template:
        return {"frames": evenly(frames, self._classifier.frames_per_person).astype(np.float32)}

    def against(self, templates: Mapping[str, Template]) -> Comparison:
        if len(templates) < 2:
            raise NotEnoughPeople(
                "A classifier tells enrolled people apart, so it needs at least 2. "
                "Enroll more, or use mssvdd or gmm-map."
            )
        each = max(2, MAX_TRAINING_FRAMES // len(templates))
        people = [evenly(template["frames"], each) for template in templates.values()]
        labels = np.repeat(np.arange(len(people)), [len(frames) for frames in people])
        return self._classifier.train(np.concatenate(people), labels)


def place_in_time(labels: Labels) -> FloatArray:
    """How far into its person's frames each frame lies, from 0 to below 1.

    Validation takes blocks of time, because neighbouring frames share signal.
    """
    return (np.arange(len(labels)) - np.searchsorted(labels, labels)) / np.bincount(labels)[labels]


def lead_over_best_rival(outputs: FloatArray) -> FloatArray:
    """A verification score from one output per person: positive for the winner alone."""
    second, first = np.partition(outputs, -2)[-2:]
    return outputs - np.where(outputs == first, second, first)
