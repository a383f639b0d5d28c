"""What a model knows about its own scores."""

from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..live.rule import Rule
from .grading import Grade, Validation, completed, grade_of, verdict_of
from .threshold import Tail, extrapolate

_OWN_NAMING_MARGIN = 2.25  # in units of noise: a name is harder to earn than a claim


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
    strangers_named: float = 0.02
    """The share of strangers' probes that identification aims to give a name, at most."""
    naming_lead: float = 0.0
    """By how much the best score must lead the next to be given a name."""

    @property
    def is_set_by_logins(self) -> bool:
        """Whether the real days of the gallery's own people set the threshold."""
        return self.validation.get("capture_far") is not None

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
        by_tail = extrapolate(self.tail, self.strangers_named / max(n_people, 1))
        floor = self.threshold if self.naming_floor is None else self.naming_floor
        return max(self.threshold, floor, by_tail)

    def named(self, scores: ArrayLike, thresholds: ArrayLike, n_people: int) -> int | None:
        """Which of the accounts with these scores and thresholds identification names, if any."""
        scores = np.asarray(scores, float)
        if not scores.size:
            return None
        best = int(np.argmax(scores))
        runner_up, score = np.sort(np.append(scores, -np.inf))[-2:]
        needed = [self.identification_threshold(n_people), runner_up + self.naming_lead]
        if (own := np.asarray(thresholds)[best]) > self.threshold:
            needed.append(own + _OWN_NAMING_MARGIN * self.live_rule.noise)
        return best if score >= max(needed) else None

    def to_json(self) -> dict[str, Any]:
        return asdict(self)

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "Calibration":
        read = dict(stored)
        read |= {name: tuple(stored[name]) for name in ("warnings", "tail")}
        read["validation"] = completed(stored["validation"])
        # Release 0.2 raised the threshold for look-alikes, and that of identification with it.
        if unchecked := read.pop("unchecked", None):
            start, slope = read["tail"]
            read["tail"] = start + read["threshold"] - unchecked["threshold"], slope
        return cls(**read)
