"""What a column of timestamps says about the pace of the samples, and about gaps among them.

Stamps are of two kinds. Exact ones tick with the samples. All others tell when a sample reached
the computer: late by a varying delay, and often in bursts. A delay that is made up for is
jitter; only one that lasts is a gap.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...common.arrays import FloatArray
from ...signal import limits
from .lost_packets import Arrivals

_EPOCH_SECONDS = (5e8, 5e9)
_LEAST_ADVANCING = 0.7
_LONGEST_STRIDE = 512
_LONGEST_BURST = 0.3
"""Seconds that a computer takes to stamp the samples that arrived together."""
_KINDS_OF_PAUSE = 4
_DROPOUT = 1.0  # seconds of silence
_CATCH_UP_SECONDS = 5.0
"""Samples that were only late have arrived by then."""
_LEAST_JITTER = 0.04
_CLOCK_RESET = -1.0
_STRETCH_SECONDS, _STRETCHES_JUDGED, _FEWEST_PACKETS = 12, 4, 8

TICKS = {1.0: "s", 1e-3: "ms", 1e-6: "µs", 1e-9: "ns"}
"""The units of time that files use, by their length in seconds."""

Rows = NDArray[np.intp]


class Measured(NamedTuple):
    sfreq: float
    uncertainty: float
    """The share by which jitter could have moved it."""


def epoch_tick(stamp: float) -> float | None:
    """Seconds per unit, if `stamp` is a date counted from 1970."""
    return next((t for t in TICKS if _EPOCH_SECONDS[0] < stamp * t < _EPOCH_SECONDS[1]), None)


class Clock:
    """`positions`, in each method, numbers the stamped samples, counting those known as lost."""

    def __init__(self, stamps: FloatArray, tick: float | None) -> None:
        self.stamps = stamps - stamps[0] if stamps.size else stamps
        self._steps = np.diff(stamps)
        self.is_exact = False
        # The rows that the clock truly times, and those times.
        self._timed_rows: Rows = np.empty(0, np.intp)
        self._arrivals: FloatArray = np.empty(0)
        if not self._steps.size:
            return
        self._rough_tick = tick or _likely_tick(stamps)
        is_even = _is_even(self._steps)
        if not (is_even or _advances(stamps)):
            return
        if (ends := _burst_ends(self._steps * self._rough_tick)).size:
            # A burst's first stamp tells when its last sample had been taken.
            self._timed_rows, self._arrivals = ends[1:], self.stamps[ends[:-1] + 1]
        else:
            self._timed_rows, self._arrivals = np.arange(len(stamps)), self.stamps
            self.is_exact = is_even

    @property
    def n_readings(self) -> int:
        """How often the clock was read: once for a whole burst. 0 if it is no clock."""
        return len(self._timed_rows)

    def rough_pace(self, positions: FloatArray, cuts: Rows) -> float:
        """Units of time a sample, unmoved by gaps. An unknown time passed before each cut."""
        stamps, positions = self._arrivals, positions[self._timed_rows]
        waits = np.diff(stamps, prepend=stamps[0])
        dropouts = waits > max(_DROPOUT / self._rough_tick, 3 * float(np.median(waits)))
        stretches = np.searchsorted(cuts, self._timed_rows, "right") + np.cumsum(dropouts)
        most = max(1, _LONGEST_STRIDE * len(stamps) // len(self.stamps))
        stride = 1 if self.is_exact else int(np.clip(len(stamps) // 8, 1, most))
        while stride > 1 and np.mean(stretches[stride:] == stretches[:-stride]) < 0.2:
            stride //= 2
        paces = (stamps[stride:] - stamps[:-stride]) / (positions[stride:] - positions[:-stride])
        unbroken = stretches[stride:] == stretches[:-stride]
        paces = paces[unbroken] if unbroken.any() else paces
        usual = np.median(paces)
        near = paces[np.abs(paces / usual - 1) < (0.5 if self.is_exact else 0.05)]
        return float(near.mean() if near.size else usual)

    def fit(self, positions: FloatArray, cuts: Rows, tick: float) -> Measured | None:
        """The one slope that fits all the stretches between the cuts."""
        _, stretches = np.unique(
            np.searchsorted(cuts, self._timed_rows, "right"), return_inverse=True
        )
        sizes = np.bincount(stretches)
        x, t = (
            values - (np.bincount(stretches, values) / sizes)[stretches]
            for values in (positions[self._timed_rows], self._arrivals * tick)
        )
        if not x @ t > 0:
            return None
        pace = (x @ t) / (x @ x)
        # Neighbours share their delay, so more stamps do not average it away; a longer span does.
        span = np.sqrt(12 * np.mean(x**2)) * pace
        return Measured(float(1 / pace), float(2 * np.std(t - pace * x) / span))

    def arrivals(self, positions: FloatArray, cuts: Rows, tick: float) -> Arrivals | None:
        """A few short stretches between the cuts, with one reading for each packet."""
        rows, times = self._timed_rows, self._arrivals * tick
        steps = np.diff(times)
        is_new = np.abs(steps - np.median(steps)) > 0.1 * np.median(steps)
        if len(rows) == len(self.stamps) and 0 < is_new.mean() < 0.55:
            # The other stamps were counted on from a packet's.
            rows, times = rows[1:][is_new], times[1:][is_new]
        parts = np.searchsorted(cuts, rows, "right") + 1e6 * (times // _STRETCH_SECONDS)
        ends = np.flatnonzero(np.diff(parts)) + 1
        stretches = zip(np.split(positions[rows], ends), np.split(times, ends), strict=True)
        longest = sorted(stretches, key=lambda stretch: -len(stretch[0]))[:_STRETCHES_JUDGED]
        usable = [stretch for stretch in longest if len(stretch[0]) >= _FEWEST_PACKETS]
        return Arrivals(usable) if usable else None

    def gaps(
        self, positions: FloatArray, sfreq: float, tick: float, least: float = 0.0
    ) -> dict[int, float]:
        """Seconds lost before each stamp that falls behind for good; 0 where time starts again.

        Gaps of under `least` seconds are not believed.
        """
        from scipy.ndimage import minimum_filter1d

        window = int(min(_CATCH_UP_SECONDS * sfreq, len(self.stamps))) | 1
        delay = self.stamps * tick - positions / sfreq
        restart = -1.4 / sfreq if self.is_exact and not least else _CLOCK_RESET
        resets = np.flatnonzero(self._steps * tick < restart)
        if resets.size:
            shift = np.zeros(len(delay))
            shift[resets + 1] = np.diff(delay)[resets]
            delay -= np.cumsum(shift)
        lasting = minimum_filter1d(delay, window, mode="nearest", origin=-(window // 2))
        jumps = np.diff(lasting)
        floor = np.full(len(jumps), max(least, 0.7 / sfreq))
        if least or not self.is_exact:
            jitter = 2 * np.median((delay - lasting)[self._timed_rows])
            floor[:] = max(least, _LEAST_JITTER, jitter)
            # At the end no time was left to catch up.
            end = max(min(len(jumps) - round(sfreq / 2), self._timed_rows[-1]), 0)
            floor[end:] = max(floor[0], 1.0, 1.5 * np.median(np.diff(self._timed_rows)) / sfreq)
        behind = np.flatnonzero(jumps > floor)
        limits.check_breaks(behind.size + resets.size)
        return {int(i) + 1: float(jumps[i]) for i in behind} | {int(i) + 1: 0.0 for i in resets}


def _is_even(steps: FloatArray) -> bool:
    usual = np.median(steps)
    if not (usual > 0 and np.quantile(np.abs(steps - usual), 0.9) <= 0.3 * usual):
        return False
    # Even steps inside packets do not make a clock exact, if it also jumps both ways between them.
    short, long = steps[steps < 0.4 * usual], steps[steps > 1.6 * usual]
    starts_again = (short < 0).all() and 2 * long.size < short.size
    return bool(short.size < 2 or starts_again)


def _advances(stamps: FloatArray) -> bool:
    """Whatever its heading says, a column that does not is no clock."""
    strides = np.diff(stamps[:: len(stamps) // 8 + 1])
    return bool(np.mean(strides > 0) >= _LEAST_ADVANCING)


def _likely_tick(stamps: FloatArray) -> float:
    """The largest unit in which the rows come at least as fast as EEG."""
    pace = np.ptp(stamps) / len(stamps)
    return next((tick for tick in TICKS if pace * tick < 0.05), 1.0)


def _burst_ends(steps: FloatArray) -> Rows:
    """The rows before each pause, if samples arrive in bursts. `steps` are in seconds."""
    steps = np.where(steps < _CLOCK_RESET, 0.0, steps)
    for _ in range(_KINDS_OF_PAUSE):
        pace, usual = steps.mean(), np.median(steps)
        pauses = np.sort(steps[steps > pace])
        if usual > 0.7 * pace or not pauses.size:
            break
        # The pause in which the typical moment falls: a hitch inside a burst is far shorter.
        typical = pauses[np.searchsorted(np.cumsum(pauses), pauses.sum() / 4)]
        is_pause = steps > max(pace, typical / 3)
        ends = np.flatnonzero(is_pause)
        lengths = np.diff(np.cumsum(steps * ~is_pause)[ends], prepend=0)
        if ends.size > 2 and np.median(lengths) < _LONGEST_BURST:
            return ends
        steps[ends] = usual  # those were dropouts, or the time between trials
    return np.empty(0, np.intp)
