"""Cutting a recording into the probes that a client would send."""

import math
from dataclasses import replace

from ..signal.recording import Recording


def cut_probes(recording: Recording, seconds: float) -> list[Recording]:
    """Consecutive raw stretches of `seconds` each. What is left at the end is dropped."""
    # Rounded up: at a rate such as 250.3 Hz a probe must not fall a sample short.
    length = math.ceil(seconds * recording.sfreq - 1e-6)
    starts = range(0, recording.samples.shape[1] - length + 1, length)
    return [_stretch(recording, start, start + length) for start in starts]


def _stretch(recording: Recording, start: int, stop: int) -> Recording:
    breaks = tuple(index - start for index in recording.breaks if start < index < stop)
    return replace(
        recording,
        samples=recording.samples[:, start:stop].copy(),
        breaks=breaks,
        lost_seconds=recording.lost_seconds * len(breaks) / max(len(recording.breaks), 1),
    )
