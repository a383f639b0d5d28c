"""Templates that keep up with a person, by learning from confidently accepted probes.

Whether a probe is learned from is decided by the enrollment alone, which never changes. So no
chain of probes, each a little further from the person than the last, can walk a template away.
Forgetting the probes restores the enrolled template exactly.
"""

from collections.abc import Sequence

from core.methods.base import Template
from core.model import Model
from core.sampling import between, share_seconds
from core.signal.clean_signal import CleanSignal

MAX_PROBES = 12
"""The newest this many are kept."""

_EXCERPT_SECONDS = 10.0
_STRICTNESS = 10  # as sure as naming the person among this many


def should_adapt(model: Model, anchor_score: float, score: float) -> bool:
    """Whether to learn from a probe, given its scores against the enrolled and current templates."""
    return min(anchor_score, score) >= model.calibration.identification_threshold(_STRICTNESS)


def excerpt(signal: CleanSignal) -> CleanSignal:
    """The part of a probe that is kept."""
    return between(signal, 0, _EXCERPT_SECONDS)


def adapted_template(
    model: Model, person: str, enrollment: Sequence[CleanSignal], probes: Sequence[CleanSignal]
) -> Template:
    """A template of the enrollment and of `probes`, oldest first, which never outweigh it."""
    enrolled_seconds = sum(signal.seconds for signal in enrollment)
    recent = share_seconds(list(probes[-MAX_PROBES:]), enrolled_seconds) if probes else []
    return model.enroll(person, [*enrollment, *recent])
