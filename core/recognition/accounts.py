"""A gallery in memory: people's templates and thresholds, as a server keeps them in its tables."""

import json
from collections.abc import Callable, Mapping, Sequence
from typing import Self

import numpy as np

from ..common.arrays import Arrays, FloatArray, nest, unnest
from ..methods.base import Comparison, Template
from ..signal.clean_signal import CleanSignal
from .calibration.own_thresholds import closest_people, own_thresholds
from .impostors import CHECKED_PEOPLE, KEPT_PEOPLE, likeness_to
from .model import Model


class Accounts:
    def __init__(self, model: Model) -> None:
        self.model = model
        self.templates: dict[str, Template] = {}
        """In the order of the scores."""
        self.own_thresholds: dict[str, float] = {}
        """Of the accounts that others open too often."""
        self._likeness: dict[str, dict[str, float]] = {}
        self._compare: Comparison | None = None

    def __getstate__(self) -> dict[str, object]:
        """scikit-learn sends fitted estimators between processes, and a closure cannot go."""
        return vars(self) | {"_compare": None}

    def enroll(
        self,
        people: Mapping[str, Sequence[CleanSignal]],
        progress: Callable[[float], None] = lambda share: None,
    ) -> None:
        """Add these people, or replace their templates: give all of each one's signals."""
        self._compare = None
        for done, (person, signals) in enumerate(people.items(), 1):
            self.templates[person] = self.model.enroll(person, signals)
            progress(done / len(people))
        # The papers' classifiers are trained on the templates, so enrollments show them nothing.
        if not self.model.pipeline.served:
            return
        for done, (person, signals) in enumerate(people.items(), 1):
            self._score(person, signals)
            if done == len(people) or done % KEPT_PEOPLE == 0:
                self._set_thresholds()

    def join(
        self,
        person: str,
        signals: Sequence[CleanSignal],
        sure: Callable[[str], Sequence[CleanSignal]],
    ) -> None:
        """Enroll one person in a gallery that is in use, as `lookalikes.after_joining` does.

        `sure` gives anyone's signals, less those that did not match them when they came.
        """
        self._compare = None
        self.templates[person] = self.model.enroll(person, signals)
        self._score(person, sure(person))
        for other in closest_people(self.model.calibration, self._likeness, person):
            self._score(other, sure(other))
        self._set_thresholds()

    def remove(self, person: str) -> None:
        self._compare = None
        del self.templates[person]
        self._likeness.pop(person, None)
        for by_person in (self.own_thresholds, *self._likeness.values()):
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
        names = list(self.templates)
        best = self.model.calibration.named(scores, [*map(self.threshold, names)], len(names))
        return None if best is None else names[best]

    def to_arrays(self) -> Arrays:
        """Everything but the model."""
        facts = [list(self.templates), self.own_thresholds, self._likeness]
        text = json.dumps(facts)
        arrays: Arrays = {"facts": np.frombuffer(text.encode(), np.uint8)}
        for place, template in enumerate(self.templates.values()):
            arrays |= nest(str(place), template)
        return arrays

    @classmethod
    def from_arrays(cls, model: Model, arrays: Arrays) -> Self:
        accounts = cls(model)
        names, accounts.own_thresholds, accounts._likeness = json.loads(arrays["facts"].tobytes())
        accounts.templates = {name: unnest(str(i), arrays) for i, name in enumerate(names)}
        return accounts

    def _score(self, person: str, signals: Sequence[CleanSignal]) -> None:
        newest = [name for name in self.templates if name != person][-CHECKED_PEOPLE:]
        templates = {name: self.templates[name] for name in [*newest, person]}
        self._likeness.pop(person, None)
        self._likeness[person] = likeness_to(self.model, signals, templates)

    def _set_thresholds(self) -> None:
        """Those whose scores are no longer kept keep the threshold that they have."""
        self._likeness = dict(list(self._likeness.items())[-KEPT_PEOPLE:])
        earlier = {k: v for k, v in self.own_thresholds.items() if k not in self._likeness}
        model = self.model
        self.own_thresholds = earlier | own_thresholds(
            model.calibration, self._likeness, model.cohort
        )
