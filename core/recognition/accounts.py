"""A gallery in memory: people's templates and thresholds, as a server keeps them in its tables."""

import json
from collections.abc import Mapping, Sequence
from typing import Self

import numpy as np

from ..common.arrays import Arrays, FloatArray, nest, unnest
from ..methods.base import Comparison, Template
from ..signal.clean_signal import CleanSignal
from .calibration.own_thresholds import own_thresholds
from .impostors import CHECKED_PEOPLE, KEPT_PEOPLE, impostor_scores
from .model import Model


class Accounts:
    def __init__(self, model: Model) -> None:
        self.model = model
        self.templates: dict[str, Template] = {}
        """In the order of the scores."""
        self.own_thresholds: dict[str, float] = {}
        """Of the accounts that others open too often."""
        self._impostors: dict[str, dict[str, FloatArray]] = {}
        self._compare: Comparison | None = None

    def __getstate__(self) -> dict[str, object]:
        """scikit-learn sends fitted estimators between processes, and a closure cannot go."""
        return vars(self) | {"_compare": None}

    def enroll(self, people: Mapping[str, Sequence[CleanSignal]]) -> None:
        """Add these people, or replace their templates: give all of each one's signals."""
        self._compare = None
        for person, signals in people.items():
            self.templates[person] = self.model.enroll(person, signals)
        # The papers' classifiers are trained on the templates, so enrollments show them nothing.
        if not self.model.pipeline.served:
            return
        for done, (person, signals) in enumerate(people.items(), 1):
            newest = [name for name in self.templates if name != person][-CHECKED_PEOPLE:]
            others = {name: self.templates[name] for name in newest}
            self._impostors.pop(person, None)
            self._impostors[person] = impostor_scores(self.model, signals, others)
            if done == len(people) or done % KEPT_PEOPLE == 0:
                self._set_thresholds()

    def remove(self, person: str) -> None:
        self._compare = None
        del self.templates[person]
        for by_person in (self.own_thresholds, self._impostors, *self._impostors.values()):
            by_person.pop(person, None)
        self._set_thresholds()

    def scores(self, frames: FloatArray) -> FloatArray:
        """One probe's score against each template."""
        self._compare = self._compare or self.model.against(self.templates)
        return self._compare(frames)

    def threshold(self, person: str) -> float:
        return self.own_thresholds.get(person, self.model.calibration.threshold)

    @property
    def identification_threshold(self) -> float:
        return self.model.calibration.identification_threshold(len(self.templates))

    def identify(self, scores: FloatArray) -> str | None:
        """Whose probe has these scores; None for a stranger's, or if in doubt."""
        if not self.templates:
            return None
        best = list(self.templates)[int(scores.argmax())]
        needed = max(self.identification_threshold, self.threshold(best))
        return best if scores.max() >= needed else None

    def to_arrays(self) -> Arrays:
        """Everything but the model."""
        facts = [list(self.templates), self.own_thresholds, self._impostors]
        text = json.dumps(facts, default=np.ndarray.tolist)
        arrays: Arrays = {"facts": np.frombuffer(text.encode(), np.uint8)}
        for place, template in enumerate(self.templates.values()):
            arrays |= nest(str(place), template)
        return arrays

    @classmethod
    def from_arrays(cls, model: Model, arrays: Arrays) -> Self:
        accounts = cls(model)
        names, accounts.own_thresholds, impostors = json.loads(arrays["facts"].tobytes())
        accounts.templates = {name: unnest(str(i), arrays) for i, name in enumerate(names)}
        accounts._impostors = {
            person: {claimed: np.array(scores) for claimed, scores in by_template.items()}
            for person, by_template in impostors.items()
        }
        return accounts

    def _set_thresholds(self) -> None:
        """Those whose scores are no longer kept keep the threshold that they have."""
        self._impostors = dict(list(self._impostors.items())[-KEPT_PEOPLE:])
        earlier = {k: v for k, v in self.own_thresholds.items() if k not in self._impostors}
        self.own_thresholds = earlier | own_thresholds(self.model.calibration, self._impostors)
