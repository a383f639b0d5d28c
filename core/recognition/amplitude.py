"""Whether a recording is far larger or smaller than a gallery's, as with another gain or unit.

`python -m benchmarks.amplitude` shows how often this warns, rightly and wrongly.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import fft

from ..signal.clean_signal import SFREQ, CleanSignal
from ..signal.sampling import spread

MIN_PEOPLE = 3

_BAND = slice(13, 26)  # Hz: above blinks and alpha, which vary most in one person, and below muscle
_MOST_SECONDS = 30
_USUAL = (0.1, 0.9)  # quantiles, since a few people with a poor fit would hide any fault
_FAR_FACTOR = 2.25


def amplitude_of(signal: CleanSignal) -> float:
    """In a typical second of a typical channel. Only its ratio to another has a meaning."""
    length = round(SFREQ)
    good = [row for row, name in enumerate(signal.channels) if name not in signal.bad_channels]
    seconds = [
        segment[:, start : start + length]
        for segment in signal.segments
        for start in range(0, segment.shape[1] - length + 1, length)
    ]
    if not seconds:
        return float("nan")
    chosen = np.array([seconds[at][good] for at in spread(len(seconds), _MOST_SECONDS)])
    band = fft.rfft(chosen * np.hanning(length))[..., _BAND]
    return float(np.median(np.median(np.linalg.norm(band, axis=2), axis=0)))


@dataclass(frozen=True)
class UsualAmplitude:
    low: float
    high: float

    @classmethod
    def of(cls, amplitudes: Sequence[float]) -> Self | None:
        """From one amplitude for each person. None if they are too few."""
        known = [amplitude for amplitude in amplitudes if amplitude > 0]
        return cls(*np.quantile(known, _USUAL).tolist()) if len(known) >= MIN_PEOPLE else None

    def warning(self, amplitude: float) -> str | None:
        """It gives no figure, by which a forger could tune a signal."""
        is_large = amplitude > self.high * _FAR_FACTOR
        if not (is_large or amplitude < self.low / _FAR_FACTOR):
            return None
        return (
            f"This signal is far {'larger' if is_large else 'smaller'} than the gallery's. If "
            "that keeps happening, the headset's program, its version, the gain or the unit has "
            "changed since people enrolled."
        )
