"""What is known of a filed recording, and what can be wrong with it."""

from dataclasses import dataclass
from typing import Literal

Kind = Literal["wrong_person", "two_people", "duplicate"]


@dataclass(frozen=True)
class Filed:
    person: str
    recording: str | None
    session: str | None
    seconds: float


@dataclass(frozen=True)
class Misfiled:
    person: str
    recording: str
    kind: Kind
    other_person: str | None = None
    """Whom it resembles, if that is clear, or who else holds it. None for a duplicate."""
