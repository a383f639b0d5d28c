"""Where samples were lost, by a device's packet counter."""

from collections import Counter

import numpy as np

from ...common.arrays import FloatArray
from ...signal import limits

_MOST_IRREGULAR = 0.3
_BYTE = 256


def counter_losses(counter: FloatArray, period: int | None = None) -> FloatArray | None:
    """Samples lost before each row, or None if the column does not behave like a counter.

    Counters wrap, step by two (Daisy) or repeat for each sample of a packet (Ganglion, Muse).
    """
    rows = np.flatnonzero(np.isfinite(counter))
    values = counter[rows]
    if _counts_in_low_byte(values):
        values, period = values % _BYTE, _BYTE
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
    odd = _without_regular_skips(odd, values)
    losses = np.zeros(len(counter))
    losses[rows[odd + 1]] = np.round((steps[odd] / usual - 1) * rows_per_count)
    return losses


def _counts_in_low_byte(values: FloatArray) -> bool:
    """The Muse S Athena counts EEG blocks there; above it are the packets of all its sensors."""
    steps = np.diff(values)
    leaps = steps[(steps > _BYTE) | (steps < 0)]
    return bool((leaps > 0).any() and np.mean(leaps % _BYTE == 1) > 0.5)


def _without_regular_skips(odd: np.ndarray, values: FloatArray) -> np.ndarray:
    """The same skip in nearly every cycle is the firmware's way of counting, not a loss."""
    skips = list(zip(values[odd].tolist(), values[odd + 1].tolist(), strict=True))
    cycles = np.count_nonzero(np.diff(values) < 0)
    regular = {skip for skip, n in Counter(skips).items() if n >= max(3, 0.8 * cycles)}
    return odd[np.array([skip not in regular for skip in skips], bool)]
