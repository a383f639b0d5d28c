"""The interface of a scoring method: fit a background, enroll, score."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import ClassVar

from ..common.arrays import Arrays, FloatArray
from ..common.parameters import Value
from ..features.base import FeatureSet

Template = Arrays
Comparison = Callable[[FloatArray], FloatArray]
"""One probe's frames (n_frames, n_features) to one score per template. Higher is closer."""


@dataclass(frozen=True)
class Background:
    shared: Arrays = field(default_factory=dict)
    """Aggregates over everyone."""
    cohort: dict[str, Arrays] = field(default_factory=dict)
    """What describes one person, kept apart so that erasing them can drop it."""


class Scorer(ABC):
    """A method bound to a background. Read-only, so threads can share it."""

    @abstractmethod
    def enroll(self, person: str, frames: FloatArray) -> Template: ...

    @abstractmethod
    def against(self, templates: Mapping[str, Template]) -> Comparison:
        """Prepare to score probes against these people, in the mapping's order."""


@dataclass(frozen=True)
class Method(ABC):
    """The fields of a subclass are its parameters."""

    served: ClassVar[bool] = False
    """Whether a score depends on no template but the claimed one, as a server needs."""
    default_features: ClassVar[str] = "filterbank"

    def bind(self, features: FeatureSet) -> FeatureSet:
        """The feature set to use for the one asked for; a method may adjust or refuse it."""
        return features

    def chosen_params(self, background: Background) -> dict[str, Value]:
        """What `fit` chose for itself. Validation keeps to it, so that its scores are in scale."""
        return {}

    @abstractmethod
    def fit(self, people: Mapping[str, FloatArray]) -> Background: ...

    @abstractmethod
    def scorer(self, background: Background) -> Scorer: ...
