"""Since version 5, OpenBCI's GUI stores whole microvolts under a BDF header written for counts.

Earlier versions wrote the same header over real counts, so the values must decide.
"""

import numpy as np

from ...common.arrays import FloatArray
from ..common.devices import Device, device_named
from ..common.units import typical_change
from ..draft import Draft

_RANGES = ([-187_500, 187_500], [-15_686, 15_686])  # Cyton, Ganglion
_HUM_FREE_LAG = 0.1  # seconds: whole cycles of 50 and of 60 Hz
_TOO_FAINT = 2.0  # µV of change within that time; scalp EEG changes by 5 to 60


def board_of(ranges: FloatArray) -> Device | None:
    """A Cyton, by the number of signals that have its range."""
    n_channels = ranges[:2].T.tolist().count(_RANGES[0])
    return device_named({8: "cyton", 16: "cyton-daisy"}.get(n_channels))


def correct_scale(samples: FloatArray, ranges: FloatArray, draft: Draft) -> None:
    """`samples` were scaled by the header's `ranges`, and are put right in place."""
    low, high, digital_low, digital_high = ranges[:, 0].tolist()
    is_24_bit = digital_high - digital_low >= 2**24 - 2
    if [low, high] not in _RANGES or not is_24_bit or np.ptp(ranges, axis=1).any():
        return
    gain = (high - low) / (digital_high - digital_low)
    change = typical_change(samples, range(len(samples)), round(_HUM_FREE_LAG * draft.sfreq))
    too_faint = _TOO_FAINT
    if max(samples.max(), -samples.min()) > 1.01 * high * gain:
        too_faint /= 2  # as microvolts, only a lowered amplifier gain reaches so far
    elif np.median(np.abs(samples.mean(axis=1))) > 10 * change:
        too_faint *= 2  # as counts, the electrodes' offsets would have reached further
    if change < too_faint:
        samples -= low - gain * digital_low
        samples /= gain
        draft.format = "OpenBCI GUI BDF"
        draft.notes.warn(
            "OpenBCI's GUI stores microvolts where its BDF header promises counts, so the "
            f"header's scale, {1 / gain:.0f} times too small, was not used."
        )
