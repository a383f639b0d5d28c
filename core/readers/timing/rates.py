"""The sampling rate that a measured one stands for, or a request for `sfreq`."""

import numpy as np

from ...common.errors import UnreadableRecording
from ...signal import limits
from ..common.devices import Device
from ..common.notes import Notes
from .clock import TICKS, Measured
from .lost_packets import Arrivals

_COMMON_RATES = np.array(
    [100, 125, 128, 160, 200, 220, 250, 256, 300, 400, 500, 512, 600, 1000, 1024, 1200, 2000, 2048]
)
_GUESSED_RATES = (limits.MIN_SFREQ, 5000)
_CLOCK_ERROR = 0.012
"""How far a headset's clock and a computer's may differ."""
_MOST_LOST_UNSEEN = 0.2
CERTAIN = 0.005
_SAFE_DISTANCE = 2.5
_CLEARLY_BETTER, _EVIDENCE_OF_LOSS = 5, 2
"""As log-likelihood ratios."""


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
    return abs(measured.sfreq / rate - 1) < max(_CLOCK_ERROR, measured.uncertainty)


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
    common = nearest_common(sfreq)
    return common if abs(sfreq / common - 1) < 0.003 else round(sfreq, 2)


def arrival_rate(measured: Measured, arrivals: Arrivals | None, notes: Notes) -> float:
    """Of stamps with jitter: the common rate that they fit, with a warning if another does too."""
    if likely := _by_lost_packets(measured, arrivals) or _by_pace(measured, arrivals):
        if others := " or ".join(f"{rate:g}" for rate in likely[1:]):
            notes.warn(
                f"The uneven timestamps suggest {likely[0]:g} Hz, but could also be of {others} "
                "Hz. Give `sfreq` or `device` to be sure."
            )
        return float(likely[0])
    if measured.uncertainty > CERTAIN:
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


def _by_lost_packets(measured: Measured, arrivals: Arrivals | None) -> list[int]:
    """The rates, best first, at which the places of lost packets explain the stamps."""
    if arrivals is None:
        return []
    scores = {rate: arrivals.with_losses(rate) for rate in _rates_above(measured.sfreq * 0.99)}
    best = min(scores.values(), default=np.inf)
    if best > arrivals.without_losses(measured.sfreq) - 2 * _CLEARLY_BETTER:
        return []
    return sorted((r for r in scores if scores[r] < best + _CLEARLY_BETTER), key=scores.__getitem__)


def _by_pace(measured: Measured, arrivals: Arrivals | None) -> list[int]:
    """The nearest rate, then others that jitter or unseen losses leave possible."""
    nearest, second = _COMMON_RATES[np.argsort(np.abs(_COMMON_RATES - measured.sfreq))[:2]]
    apart = abs(measured.sfreq / second - 1)
    if not matches(measured, nearest) or apart <= measured.uncertainty:
        return []
    others = {second} if apart <= _SAFE_DISTANCE * measured.uncertainty else set()
    if arrivals:
        # Losses seldom happen to leave just a common rate, so that takes more evidence.
        off = max(abs(measured.sfreq / nearest - 1) - measured.uncertainty, 0)
        needed = _EVIDENCE_OF_LOSS * (1 - off / CERTAIN)
        if measured.uncertainty > CERTAIN / 2:  # no such coincidence can be seen
            needed = min(needed, -_EVIDENCE_OF_LOSS)
        for rate in _rates_above(max(nearest, measured.sfreq) + 1):
            if arrivals.evidence_of_wander(measured.sfreq, rate) > needed:
                others.add(rate)
    return [nearest, *sorted(others)]


def _rates_above(sfreq: float) -> list[int]:
    return [rate for rate in _COMMON_RATES if 1 - _MOST_LOST_UNSEEN < sfreq / rate <= 1]


def nearest_common(sfreq: float) -> float:
    return float(_COMMON_RATES[np.argmin(np.abs(_COMMON_RATES - sfreq))])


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
