"""The sampling rate and gaps of a recording whose rows carry timestamps or a counter.

A rate that the file, the caller or the device declares wins; timestamps only check it, since they
are often arrival times. Rows are never reordered.
"""

import numpy as np

from core.common.arrays import FloatArray
from core.common.errors import UnreadableRecording
from core.readers.common import gaps
from core.readers.common.draft import Draft, Gaps
from core.signal import limits

_COMMON_RATES = np.array(
    [100, 125, 128, 160, 200, 220, 250, 256, 300, 400, 500, 512, 600, 1000, 1024, 1200, 2000, 2048]
)
_TICKS = {1.0: "s", 1e-3: "ms", 1e-6: "µs", 1e-9: "ns"}
_EPOCH_SECONDS = (5e8, 5e9)
_GUESSED_RATES = (limits.MIN_SFREQ, 5000)
_LEAST_ADVANCING = 0.7
_NOTABLE_DRIFT = 0.02
_DISAGREEMENT = 0.1
_LONGEST_STANDSTILL = 1.5  # seconds: coarser stamps were rounded by a spreadsheet


def epoch_tick(stamp: float) -> float | None:
    """Seconds per unit, if `stamp` is a date counted from 1970."""
    return next((t for t in _TICKS if _EPOCH_SECONDS[0] < stamp * t < _EPOCH_SECONDS[1]), None)


class Timeline:
    def __init__(
        self,
        draft: Draft,
        n_rows: int,
        stamps: FloatArray | None,
        counter: FloatArray | None = None,
        *,
        tick: float | None = None,
        live: bool = False,
    ) -> None:
        """`tick` is the stamps' unit in seconds, where known; `live` marks arrival times."""
        self._draft, self._n_rows, self._live = draft, n_rows, live or draft.device is not None
        period = draft.device.counter_period if draft.device else None
        self._losses = None if counter is None else gaps.counter_losses(counter, period)
        positions = np.arange(n_rows) + (0.0 if self._losses is None else np.cumsum(self._losses))
        stamps = np.empty(0) if stamps is None else stamps
        known = np.isfinite(stamps)
        if epoch_tick(stamps[known].max(initial=0)):
            known &= stamps > 0  # a row that was given no date
        self._rows = np.flatnonzero(known)
        self._stamps, self._positions = stamps[self._rows], positions[self._rows]
        self._tick = tick or (epoch_tick(self._stamps[-1]) if self._rows.size else None)

    def settle(self, declared: float | None) -> Gaps:
        """Settle the draft's rate, and find the gaps at that rate."""
        draft = self._draft
        usual = draft.device.rates[0] if draft.device else None
        measured = self._measure(expected=declared or draft.hints.sfreq or usual)
        if measured and not declared:
            _refuse_if_slow(measured, draft)
        if measured and not declared and not draft.hints.sfreq:
            declared = self._rate_from(measured)
        draft.settle(declared, self._n_rows)
        found = {}
        if self._losses is not None:
            found = {int(i): self._losses[i] / draft.sfreq for i in np.flatnonzero(self._losses)}
        if not measured:
            return found
        drift = abs(measured / draft.sfreq - 1)
        if drift > _NOTABLE_DRIFT:
            draft.notes.warn(
                f"The timestamps suggest {measured:.4g} Hz, not the {draft.sfreq:g} Hz used: "
                "the rate is wrong or samples were lost."
            )
        for at, lost in self._gaps(measured if drift > _DISAGREEMENT else draft.sfreq).items():
            found[int(self._rows[at])] = found.get(int(self._rows[at]), 0.0) + lost
        return found

    def _measure(self, expected: float | None) -> float | None:
        """Samples a second over the whole span, less its gaps; None if the stamps cannot tell."""
        moves = _packet_starts(self._stamps)
        if moves.size < 3 or (
            expected and self._n_rows / moves.size > _LONGEST_STANDSTILL * expected
        ):
            return None
        stamps, positions = self._stamps[moves], self._positions[moves]
        stride = 1 if gaps.is_sample_clock(self._stamps) else int(np.clip(moves.size // 8, 1, 512))
        paces = np.diff(stamps[::stride]) / np.diff(positions[::stride])
        pace = paces[np.abs(paces / np.median(paces) - 1) < (0.5 if stride == 1 else 0.05)]
        per_tick = 1 / (pace.mean() if pace.size else np.median(paces))
        self._tick = self._tick or _guess_tick(per_tick, expected) if per_tick > 0 else None
        if self._tick is None:
            return None
        rough = per_tick / self._tick
        found = self._gaps(rough)
        if 0.0 in found.values():  # the clock was set back, so its span means nothing
            return rough
        lost = sum(seconds for at, seconds in found.items() if at > moves[0])
        span = (stamps[-1] - stamps[0]) * self._tick - lost
        return float((positions[-1] - positions[0]) / span) if span > 0 else None

    def _gaps(self, sfreq: float) -> dict[int, float]:
        times = (self._stamps - self._stamps[0]) * (self._tick or 1.0)
        smallest = gaps.tolerance(times, sfreq, live=self._live, counted=self._losses is not None)
        return gaps.time_gaps(times, self._positions, sfreq, smallest)

    def _rate_from(self, measured: float) -> float:
        device, notes = self._draft.device, self._draft.notes
        exact = gaps.is_sample_clock(self._stamps)
        rate = _round_rate(measured, exact)
        if device:
            usual, name = _device_rate(device.rates, measured), device.name.title()
            if abs(measured / usual - 1) <= 2 * _DISAGREEMENT:
                notes.assume(f"No rate is stated: the {name}'s {usual:g} Hz was assumed.")
                return usual
            if not (exact and rate in _COMMON_RATES):
                raise UnreadableRecording(
                    f"The timestamps suggest {measured:.4g} Hz, which is no rate of the {name}: "
                    "many samples were lost, or the file was resampled. If so, give `sfreq`."
                )
        unit = _TICKS[self._tick or 1.0]
        notes.assume(f"No rate is stated: {rate:g} Hz was taken from the span of times in {unit}.")
        return rate


def _packet_starts(stamps: FloatArray) -> np.ndarray:
    """Rows whose stamp moves on by half a sample or more; those of one packet barely differ."""
    if len(stamps) < 2:
        return np.empty(0, int)
    stride = 1 if gaps.is_sample_clock(stamps) else len(stamps) // 8 + 1
    strides = np.diff(stamps[::stride])
    if np.mean(strides > 0) < _LEAST_ADVANCING:  # whatever its heading says, this is no clock
        return np.empty(0, int)
    return np.flatnonzero(np.diff(stamps) > np.median(strides) / stride / 2) + 1


def _guess_tick(per_tick: float, expected: float | None) -> float | None:
    if expected:
        tick = min(_TICKS, key=lambda tick: abs(np.log(per_tick / tick / expected)))
        counts_samples = abs(per_tick - 1) < 1e-6 and abs(expected - 1000) > 1
        return 1 / expected if counts_samples else tick
    if per_tick > _GUESSED_RATES[1] / 1000:
        return 1.0
    if abs(per_tick - 1) < 1e-6:  # 0, 1, 2 may be samples, seconds or milliseconds
        return None
    return next((t for t in _TICKS if _GUESSED_RATES[0] <= per_tick / t <= _GUESSED_RATES[1]), None)


def _device_rate(rates: tuple[float, ...], measured: float) -> float:
    """The usual rate, unless the stamps match another: lost samples lower the measured one."""
    nearest = min(rates, key=lambda rate: abs(np.log(rate / measured)))
    matches = abs(measured / nearest - 1) < 0.01
    return nearest if matches or abs(measured / rates[0] - 1) > 2 * _DISAGREEMENT else rates[0]


def _round_rate(measured: float, exact: bool) -> float:
    if exact and abs(measured - round(measured)) < 5e-4 * measured:
        return round(measured)
    common = _COMMON_RATES[np.argmin(np.abs(_COMMON_RATES - measured))]
    return (
        float(common)
        if abs(measured / common - 1) < (0.003 if exact else 0.012)
        else round(measured, 2)
    )


def _refuse_if_slow(measured: float, draft: Draft) -> None:
    if measured >= limits.MIN_SFREQ / 2:
        return
    advice = (
        "In Mind Monitor, set the recording interval to Constant and record again."
        if draft.device and draft.device.name == "muse"
        else "Export the raw EEG at the device's full rate."
    )
    raise UnreadableRecording(
        f"The file has about {measured:.2g} rows a second, which is not raw EEG: "
        f"at least {limits.MIN_SFREQ:g} are needed. {advice}"
    )
