"""Where a watched stream stands, by its sample numbers and by the server's clock.

It is all that changes with a chunk that completes no block.
"""

import math
from dataclasses import dataclass

import numpy as np

from ...common.arrays import FloatArray
from ..live.rule import WINDOW_SECONDS

AWAY_SECONDS = 15.0
INTERRUPTION_SECONDS = 1.0
"""A loss as long as this could hide a change of heads; a shorter one is a lost packet."""

_RESTART_SECONDS = 2.0  # how late a chunk must be for a skipped number to mean a restart
_CLOCK_TOLERANCE = 1.05  # a headset may run this slow, or lose as many samples unmarked


@dataclass
class Timeline:
    sfreq: float
    next_offset: int
    signal_time: float
    """When the last sample was recorded, at the latest. For a backlog it lies in the past."""
    buffered: int = 0
    """Samples that wait for their block to be complete."""
    unusable_seconds: float = 0.0
    """Since the last usable signal. What follows a usable block counts until it is judged."""

    @property
    def block_length(self) -> int:
        return math.ceil(WINDOW_SECONDS * self.sfreq - 1e-3)

    @property
    def away_at(self) -> float:
        return self.signal_time - self.unusable_seconds + AWAY_SECONDS

    def is_backlog(self, now: float) -> bool:
        return now - self.signal_time >= AWAY_SECONDS

    def take(self, samples: FloatArray, offset: int, now: float) -> tuple[FloatArray, bool]:
        """The samples to add to the buffer, and whether an interruption has emptied it first."""
        stop = offset + samples.shape[1]
        if stop <= self.next_offset:
            return samples[:, :0], False
        if not self.next_offset:
            self.next_offset, self.signal_time = offset, now
        skipped = max(offset - self.next_offset, 0)
        samples = samples[:, max(self.next_offset - offset, 0) :]
        seconds = (stop - self.next_offset) / self.sfreq
        lost = skipped / self.sfreq
        late = now - self.signal_time - seconds
        if skipped and late >= _RESTART_SECONDS:
            seconds, lost = seconds + late, lost + late
        # Signal that comes faster than time passes earns no credit against a later silence.
        self.signal_time = min(now, self.signal_time + _CLOCK_TOLERANCE * seconds)
        self.next_offset = stop

        interrupted = lost >= INTERRUPTION_SECONDS
        if interrupted or self.unusable_seconds:
            self.unusable_seconds += seconds
        if interrupted:
            self.buffered = 0
        elif skipped:
            samples = np.hstack([np.full((len(samples), skipped), np.nan, samples.dtype), samples])
        self.buffered += samples.shape[1]
        return samples, interrupted
