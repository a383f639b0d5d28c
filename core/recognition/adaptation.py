"""Templates that keep up with a person, by learning from confidently accepted probes.

Whether a probe is learned from is decided by the enrollment alone, which never changes. So no
chain of probes, each a little further from the person than the last, can walk a template away.
Forgetting the probes restores the enrolled template exactly.
"""

from bisect import bisect_left
from collections.abc import Sequence

from ..methods.base import Template
from ..signal.clean_signal import CleanSignal
from ..signal.sampling import between, share_seconds
from .model import Model

MAX_PROBES = 12
"""The newest this many are kept."""

_EXCERPT_SECONDS = 10.0
_AMONG_PEOPLE = 3  # about one impostor in 100 gets this far; a lower bar lets them drag
_MARGIN = 0.1  # of the way from the threshold to the median genuine score


def should_adapt(
    model: Model, anchor_score: float, score: float, own_threshold: float | None = None
) -> bool:
    """Whether to learn from a probe, by its scores against the enrolled and current template.

    Both must clear the threshold with a margin, and be a score that impostors rarely reach.
    """
    calibration = model.calibration
    curve = calibration.validation["curve"]
    median = curve["thresholds"][min(bisect_left(curve["frr"], 0.5), len(curve["frr"]) - 1)]
    threshold = calibration.threshold_with(own_threshold)
    with_margin = threshold + _MARGIN * abs(median - threshold)
    bar = max(with_margin, calibration.identification_threshold(_AMONG_PEOPLE))
    return min(anchor_score, score) >= bar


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
