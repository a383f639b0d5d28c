"""Where samples were lost, by packet counters and by timestamps."""

from collections import Counter

import numpy as np

from core.common.arrays import FloatArray
from core.signal import limits

_CATCH_UP_SECONDS = 5.0
"""Samples that were only late have arrived by then."""
_ARRIVAL_JITTER = 0.04
_JITTER_BESIDE_COUNTER = 0.5
_CLOCK_RESET = -1.0
_MOST_IRREGULAR = 0.3


def counter_losses(counter: FloatArray, period: int | None = None) -> FloatArray | None:
    """Samples lost before each row, or None if the column does not behave like a counter.

    Counters wrap, step by two (Daisy) or repeat for each sample of a packet (Ganglion, Muse).
    """
    rows = np.flatnonzero(np.isfinite(counter))
    values = counter[rows]
    steps = np.diff(values)
    if not (steps > 0).any():
        return None
    usual = np.median(steps[steps > 0])
    if (steps < 0).any():
        steps %= period or np.ptp(values) + usual
    moves = np.flatnonzero(steps)
    # Rows without a count were not lost: they are there, as missing samples.
    odd = moves[steps[moves] > 1.5 * usual * np.diff(rows)[moves]]
    if not moves.size or odd.size > _MOST_IRREGULAR * moves.size:
        return None
    limits.check_breaks(odd.size)
    rows_per_count = np.median(np.diff(moves)) if moves.size > 1 else 1
    odd = _without_habits(odd, values)
    losses = np.zeros(len(counter))
    losses[rows[odd + 1]] = np.round((steps[odd] / usual - 1) * rows_per_count)
    return losses


def _without_habits(odd: np.ndarray, values: FloatArray) -> np.ndarray:
    """The same skip in nearly every cycle is the firmware's way of counting, not a loss."""
    skips = list(zip(values[odd].tolist(), values[odd + 1].tolist(), strict=True))
    cycles = np.count_nonzero(np.diff(values) < 0)
    habits = {skip for skip, n in Counter(skips).items() if n >= max(3, 0.8 * cycles)}
    return odd[np.array([skip not in habits for skip in skips], bool)]


def is_sample_clock(times: FloatArray) -> bool:
    """Whether stamps tick with the samples, as opposed to telling when packets arrived."""
    steps = np.diff(times)
    usual = np.median(steps)
    return bool(usual > 0 and np.quantile(np.abs(steps - usual), 0.9) <= 0.3 * usual)


def tolerance(times: FloatArray, sfreq: float, *, live: bool, counted: bool = False) -> float:
    """The smallest lasting delay that is a gap. `live` stamps were taken from a radio link."""
    if not live and is_sample_clock(times):
        return 0.7 / sfreq
    if counted:
        return _JITTER_BESIDE_COUNTER
    return max(_ARRIVAL_JITTER, float(np.quantile(np.diff(times), 0.99)) / 2)


def time_gaps(
    times: FloatArray, positions: FloatArray, sfreq: float, smallest: float
) -> dict[int, float]:
    """Seconds lost before each stamp that falls behind the sample clock and stays behind."""
    from scipy.ndimage import minimum_filter1d

    window = int(min(_CATCH_UP_SECONDS * sfreq, len(times))) | 1
    delay = times - times[0] - positions / sfreq
    lasting = minimum_filter1d(delay, window, mode="nearest", origin=-(window // 2))
    jumps = np.diff(lasting)
    floor, reset = np.full(len(jumps), smallest), -2 * smallest
    if smallest >= _ARRIVAL_JITTER:
        floor[-max(round(sfreq / 2), 1) :] = max(smallest, 1.0)  # no time was left to catch up
        reset = _CLOCK_RESET
    behind, resets = np.flatnonzero(jumps > floor), np.flatnonzero(np.diff(times) < reset)
    limits.check_breaks(behind.size + resets.size)
    return {int(i) + 1: float(jumps[i]) for i in behind} | {int(i) + 1: 0.0 for i in resets}
