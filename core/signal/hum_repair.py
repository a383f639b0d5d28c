"""Whether the notch has rung across the EEG's band, and the repair if lost samples are the cause.

Signal that does not ring, or that the repair does not help, is left exactly as it was filtered.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import fft

from ..common.arrays import FloatArray
from .clean_signal import SFREQ
from .screening import Indexes
from .splices import SplicedHum, alias

_HUM_MICROVOLTS = 20.0
_CHANNELS_CHECKED = 4
_SUSPECT_RISE = 1.1
_REPAIRED_POWER = 0.6
_REPAIRED_CHANNELS = 0.25
_RINGING_SLOPE = 2.0
_MAX_SPLICES_A_SECOND = 6.0


@dataclass(frozen=True, eq=False)
class Repaired:
    samples: FloatArray
    splices: int = 0
    ringing: bool = False


def humming_rows(power: FloatArray) -> Indexes:
    """A few channels, by falling power of hum; none if too few have enough of it to ring."""
    count = np.count_nonzero(power > _HUM_MICROVOLTS**2)
    if count <= _REPAIRED_CHANNELS * power.size:
        return np.zeros(0, np.intp)
    return power.argsort()[::-1][: min(count, _CHANNELS_CHECKED)]


def repair(
    filtered: FloatArray,
    raw: FloatArray,
    sfreq: float,
    mains: float,
    rows: Indexes,
    refilter: Callable[[FloatArray], FloatArray],
) -> Repaired:
    """`filtered` is what `refilter` made of `raw`, whose hum is strongest in `rows`."""
    seconds, line = raw.shape[1] / sfreq, alias(mains, sfreq)
    length = int(seconds * SFREQ)
    beside, top, _ = _powers_below_notch(filtered[rows, :length], line)
    if (beside / top).mean() < _SUSPECT_RISE:
        return Repaired(filtered)
    beside, top, middle = _powers_below_notch(filtered[:, :length], line)
    hum = SplicedHum(raw[rows[0]], sfreq, mains)
    if hum.splices:
        repaired = refilter(hum.removed_from(raw))
        helped = _powers_below_notch(repaired[:, :length], line)[1] < _REPAIRED_POWER * top
        if helped.mean() > _REPAIRED_CHANNELS:
            return Repaired(repaired, hum.splices, hum.splices > _MAX_SPLICES_A_SECOND * seconds)

    # EEG weakens with frequency and muscle is about level, but ringing climbs towards the line.
    climbing = (beside > _RINGING_SLOPE * top) & (top > _RINGING_SLOPE * middle)
    return Repaired(filtered, ringing=bool(climbing.mean() > 0.5))


def _powers_below_notch(
    samples: FloatArray, line: float
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """The mean power just beside the line's notch, at the top of the EEG's band, and below that."""
    power, bins_per_hz = np.abs(fft.rfft(samples)) ** 2 + 1e-12, samples.shape[-1] / SFREQ

    def between(low: float, high: float) -> FloatArray:
        return power[..., round(low * bins_per_hz) : round(high * bins_per_hz) + 1].mean(axis=-1)

    top = min(line - 6, 44)
    return between(line - 5.5, line - 2.5), between(top - 8, top), between(top - 22, top - 16)
