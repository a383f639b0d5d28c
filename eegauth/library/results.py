"""What a `Recognizer` answers."""

from dataclasses import dataclass
from typing import Any

from eegauth._bundled.core.signal.quality import Quality


@dataclass(frozen=True)
class VerifyResult:
    """True only if accepted, so that `if recognizer.verify(...)` cannot let everyone in."""

    person: Any
    accepted: bool
    score: float
    threshold: float
    """The one that holds for this person: the model's, or higher."""
    quality: Quality

    def __bool__(self) -> bool:
        return self.accepted


@dataclass(frozen=True)
class IdentifyResult:
    """True only if someone was named."""

    person: Any
    """None for a stranger, or if in doubt."""
    scores: dict[Any, float]
    """By person, best first."""
    threshold: float
    """The least that the best score must reach."""
    quality: Quality

    def __bool__(self) -> bool:
        return self.person is not None
