"""What a model knows about its own scores."""

from dataclasses import asdict, dataclass, field
from typing import Any

from ..live.rule import Rule
from .grading import Grade, Validation, completed, grade_of, verdict_of
from .threshold import Tail, extrapolate

STRANGERS_NAMED = 0.02
"""The share of strangers' probes that identification aims to give a name, at most."""


@dataclass(frozen=True)
class Calibration:
    """It outlives erasure, so it holds no name and nothing about one person."""

    threshold: float
    validation: Validation
    warnings: tuple[str, ...]
    remoteness: float
    """How far from the background's centre the probes of unseen people usually lie."""
    no_match: float
    """A score as low as the lowest of impostors'."""
    tail: Tail
    live: dict[str, float] = field(default_factory=dict)
    """When a capture may stop listening, relative to the threshold."""
    naming_floor: float | None = None
    """The lowest threshold of identification."""
    unchecked: dict[str, Any] | None = None
    """What the gallery check has replaced, so that the next check can start afresh."""

    @property
    def grade(self) -> Grade:
        return grade_of(self.validation)

    @property
    def verdict(self) -> str:
        return verdict_of(self.validation)

    @property
    def live_rule(self) -> Rule:
        return self.live_rule_at(self.threshold)

    def live_rule_at(self, threshold: float) -> Rule:
        """For an account with this threshold."""
        return Rule.of(threshold, self.live, self.tail)

    def threshold_with(self, own: float | None) -> float:
        """An account's own threshold can only raise the model's."""
        return self.threshold if own is None else max(own, self.threshold)

    def identification_threshold(self, n_people: int) -> float:
        """A stranger has one chance per person, so the bar rises with the gallery."""
        raised_by = self.threshold - self.unchecked["threshold"] if self.unchecked else 0.0
        by_tail = extrapolate(self.tail, STRANGERS_NAMED / max(n_people, 1))
        floor = self.threshold if self.naming_floor is None else self.naming_floor
        return max(self.threshold, floor, by_tail + raised_by)

    def to_json(self) -> dict[str, Any]:
        return asdict(self)

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "Calibration":
        read: dict[str, Any] = {name: tuple(stored[name]) for name in ("warnings", "tail")}
        read["validation"] = completed(stored["validation"])
        return cls(**stored | read)
