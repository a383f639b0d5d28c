"""Templates that keep up with a person, by folding in confidently accepted probes."""

from collections.abc import Sequence

from core.methods.base import Template
from core.model import Model
from core.sampling import share_seconds
from core.signal.clean_signal import CleanSignal

MAX_PROBES = 6
_SECONDS_KEPT = 5.0


def should_adapt(model: Model, anchor_score: float, score: float) -> bool:
    """The enrollment alone must accept the probe, so that a template cannot be walked away."""
    return min(anchor_score, score) >= model.calibration.threshold


def excerpt(signal: CleanSignal) -> CleanSignal:
    return share_seconds([signal], _SECONDS_KEPT)[0]


def adapted_template(
    model: Model, person: str, enrollment: Sequence[CleanSignal], probes: Sequence[CleanSignal]
) -> Template:
    return model.enroll(person, [*enrollment, *probes])
