"""The sampling rate that a measured one stands for, or a request for `sfreq`."""

from collections.abc import Callable

import numpy as np

from ...common.errors import UnreadableRecording
from ...signal import limits
from ..common.devices import Device
from ..common.notes import Notes
from .clock import TICKS, Measured

_COMMON_RATES = np.array(
    [100, 125, 128, 160, 200, 220, 250, 256, 300, 400, 500, 512, 600, 1000, 1024, 1200, 2000, 2048]
)
_GUESSED_RATES = (limits.MIN_SFREQ, 5000)
_CLOCK_ERROR = 0.012
"""How far a headset's clock and a computer's may differ."""
_MOST_LOST_UNSEEN = 0.2
_SURE = 0.005
_CLEAR_OF_DOUBT = 2.5


def guess_tick(per_tick: float, expected: float | None) -> float | None:
    """The unit of time, in seconds, in which `per_tick` samples pass."""
    if expected:
        tick = min(TICKS, key=lambda tick: abs(np.log(per_tick / tick / expected)))
        counts_samples = abs(per_tick - 1) < 1e-6 and abs(expected - 1000) > 1
        return 1 / expected if counts_samples else tick
    if per_tick > _GUESSED_RATES[1] / 1000:
        return 1.0
    if abs(per_tick - 1) < 1e-6:  # 0, 1, 2 may be samples, seconds or milliseconds
        return None
    return next((t for t in TICKS if _GUESSED_RATES[0] <= per_tick / t <= _GUESSED_RATES[1]), None)


def matches(measured: Measured, rate: float) -> bool:
    return abs(measured.sfreq / rate - 1) < max(_CLOCK_ERROR, measured.doubt)


def device_rate(device: Device, measured: Measured, is_lossy: bool) -> float | None:
    """The usual rate, unless the stamps match another. Lost samples only lower the measure."""
    usual = device.rates[0]
    nearest = min(device.rates, key=lambda rate: abs(np.log(rate / measured.sfreq)))
    if matches(measured, usual) or matches(measured, nearest):
        return usual if matches(measured, usual) else nearest
    if abs(measured.sfreq / usual - 1) <= _MOST_LOST_UNSEEN or (
        is_lossy and measured.sfreq < usual
    ):
        return usual
    return nearest if 1 - _MOST_LOST_UNSEEN < measured.sfreq / nearest < 1.03 else None


def exact_rate(sfreq: float) -> float:
    """Of stamps that tick with the samples, and were at most rounded."""
    if abs(sfreq - round(sfreq)) < 5e-4 * sfreq:
        return round(sfreq)
    common = _COMMON_RATES[np.argmin(np.abs(_COMMON_RATES - sfreq))]
    return float(common) if abs(sfreq / common - 1) < 0.003 else round(sfreq, 2)


def arrival_rate(
    measured: Measured, measure_at: Callable[[float], Measured | None], notes: Notes
) -> float:
    """Of stamps with jitter: the one common rate that they fit."""
    nearest, rival = _COMMON_RATES[np.argsort(np.abs(_COMMON_RATES - measured.sfreq))[:2]]
    if matches(measured, nearest) and abs(measured.sfreq / rival - 1) > measured.doubt:
        return _against_rival(measured, float(nearest), float(rival), measure_at(rival), notes)
    if measured.doubt > _SURE:
        raise UnreadableRecording(
            f"The timestamps suggest about {measured.sfreq:.0f} Hz, but are too uneven to tell "
            "the sampling rate. Give `sfreq` or `device`."
        )
    rate = exact_rate(measured.sfreq)
    notes.warn(
        f"The uneven timestamps suggest {rate:g} Hz, an unusual rate: samples may have been "
        "lost. Give `sfreq` to be sure."
    )
    return rate


def _against_rival(
    measured: Measured, rate: float, rival: float, at_rival: Measured | None, notes: Notes
) -> float:
    """256 Hz with a few packets lost looks like 250, and 250 with much jitter like 256."""
    if at_rival and abs(at_rival.sfreq / rival - 1) < _SURE and at_rival.doubt < measured.doubt:
        rate, rival = rival, rate
    elif abs(measured.sfreq / rival - 1) > _CLEAR_OF_DOUBT * measured.doubt:
        return rate
    notes.warn(
        f"The uneven timestamps suggest {rate:g} Hz, but could also be of {rival:g} Hz. "
        "Give `sfreq` or `device` to be sure."
    )
    return rate


def is_common(rate: float) -> bool:
    return rate in _COMMON_RATES


def refuse_if_slow(sfreq: float, device: Device | None) -> None:
    if sfreq >= limits.MIN_SFREQ / 2:
        return
    advice = (
        "In Mind Monitor, set the recording interval to Constant and record again."
        if device and device.name == "muse"
        else "Export the raw EEG at the device's full rate."
    )
    raise UnreadableRecording(
        f"The file has about {sfreq:.2g} rows a second, which is not raw EEG: "
        f"at least {limits.MIN_SFREQ:g} are needed. {advice}"
    )
