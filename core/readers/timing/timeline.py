"""The one estimator of rate and gaps, for files and streams with timestamps or a packet counter.

A rate that the file, the caller or the device declares usually wins; timestamps check it, since
they are often arrival times. The counter tells where a few samples were lost, and the clock how
long the longer dropouts lasted. Rows are never reordered.
"""

import numpy as np

from ...common.arrays import FloatArray
from ...common.errors import UnreadableRecording
from ..draft import Draft, Gaps
from . import rates
from .clock import TICKS, Clock, Measured, Rows, epoch_tick
from .counters import counter_losses
from .lost_packets import Arrivals

_NOTABLE_DRIFT = 0.02
_DISAGREEMENT = 0.05
_LONGEST_STANDSTILL = 1.5  # seconds: coarser stamps were rounded by a spreadsheet
_RADIO_JITTER = 0.04
_JITTER_BESIDE_COUNTER = 0.5
_LONGEST_COUNTED_LOSS = 32
"""Samples. Over a longer skip the counter may have wrapped unseen, or have been garbled."""
_FEWEST_FALSE_SKIPS = 8
_NEGLIGIBLE_SECONDS = 0.25  # seconds


def find_gaps(
    sfreq: float, stamps: FloatArray | None = None, counter: FloatArray | None = None
) -> Gaps:
    """The gaps in a live stream of a known rate, from its times in seconds and its counter."""
    with np.errstate(all="ignore"):
        timeline = Timeline(stamps, counter, tick=1.0, live=True)
        return timeline.gaps(sfreq, timeline.measure(sfreq))


def rate_and_gaps(
    draft: Draft, timeline: "Timeline", n_rows: int, declared: float | None, nominal: bool = False
) -> Gaps:
    """Set the draft's rate, and find the gaps at that rate.

    A `nominal` rate was only typed in by someone, so even stamps overrule it by themselves.
    """
    usual = draft.device.rates[0] if draft.device else None
    measured = timeline.measure(declared or draft.hints.sfreq or usual)
    notable = _NOTABLE_DRIFT if declared or draft.hints.sfreq or usual else rates.CERTAIN
    if measured and declared and not rates.matches(measured, declared):
        declared = _corrected_rate(draft, timeline, measured, declared, nominal)
    elif measured and not declared:
        if not timeline.is_lossy:
            rates.refuse_if_slow(measured.sfreq, draft.device)
        declared = None if draft.hints.sfreq else _inferred_rate(draft, timeline, measured)
    draft.set_rate(declared, n_rows)
    if measured and abs(measured.sfreq / draft.sfreq - 1) > max(notable, measured.uncertainty):
        draft.notes.warn(
            f"The timestamps suggest {measured.sfreq:.4g} Hz, not the {draft.sfreq:g} Hz used: "
            "the rate is wrong or samples were lost."
        )
    return timeline.gaps(draft.sfreq, measured)


class Timeline:
    def __init__(
        self,
        stamps: FloatArray | None,
        counter: FloatArray | None = None,
        *,
        period: int | None = None,
        tick: float | None = None,
        live: bool = False,
    ) -> None:
        """`period` is the counter's, and `tick` the stamps' unit in seconds, where known.

        `live` stamps were taken from a radio link, however even they look.
        """
        self._losses = None if counter is None else counter_losses(counter, period)
        stamps = np.empty(0) if stamps is None else stamps
        known = np.isfinite(stamps)
        latest = stamps[known].max(initial=0)
        if epoch_tick(latest):
            known &= stamps > 0  # a row that was given no date
        self._rows, self._live = np.flatnonzero(known), live
        self.tick = tick or epoch_tick(latest)
        self.clock = Clock(stamps[known], self.tick)

    @property
    def is_lossy(self) -> bool:
        return self._losses is not None and bool(self._losses.any())

    def measure(self, expected: float | None) -> Measured | None:
        """Samples a second, less the gaps; None if the stamps cannot tell."""
        n_readings = self.clock.n_readings
        if n_readings < 3:
            return None
        if expected and (self._rows[-1] + 1) / n_readings > _LONGEST_STANDSTILL * expected:
            return None
        if expected and self._clock_disproves_counter(expected):
            self._losses = None
        pace = self.clock.rough_pace(*self._counted())
        if not pace > 0:
            return None
        self.tick = self.tick or rates.guess_tick(1 / pace, expected)
        if self.tick is None:
            return None
        sfreq = 1 / (pace * self.tick)
        positions, cuts = self._counted()
        cuts = np.union1d(cuts, list(self._clock_gaps(positions, sfreq))).astype(int)
        return self.clock.fit(positions, cuts, self.tick)

    def arrivals(self, sfreq: float) -> Arrivals | None:
        """The arrivals between the dropouts that there would be at about `sfreq`."""
        positions, cuts = self._counted()
        dropouts = self.clock.gaps(positions, sfreq, self.tick or 1.0, _JITTER_BESIDE_COUNTER)
        return self.clock.arrivals(positions, np.union1d(cuts, list(dropouts)), self.tick or 1.0)

    def gaps(self, sfreq: float, measured: Measured | None) -> Gaps:
        found: dict[int, float] = {}
        if self._losses is not None:
            found = {int(i): self._losses[i] / sfreq for i in np.flatnonzero(self._losses)}
        if measured is None:
            return found
        agrees = abs(measured.sfreq / sfreq - 1) <= max(_DISAGREEMENT, measured.uncertainty)
        pace = sfreq if agrees else measured.sfreq
        late = self._clock_gaps(self._positions(), pace)
        for at, lost in late.items():
            found[int(self._rows[at])] = found.get(int(self._rows[at]), 0.0) + lost
        # A garbled counter claims more time than passed.
        claimed, passed = sum(found.values()), max(self._seconds_unfilled(sfreq), 0.0)
        if self.is_lossy and all(late.values()) and claimed > passed + _JITTER_BESIDE_COUNTER:
            return {at: lost * passed / claimed for at, lost in found.items()}
        return found

    def _counted(self) -> tuple[FloatArray, Rows]:
        """The samples' positions, and the rows before which the counter cannot be trusted."""
        positions = self._positions(_LONGEST_COUNTED_LOSS)
        return positions, np.flatnonzero(np.diff(self._positions() - positions)) + 1

    def _positions(self, longest_loss: float = np.inf) -> FloatArray:
        if self._losses is None:
            return self._rows.astype(float)
        return self._rows + np.cumsum(self._losses * (self._losses <= longest_loss))[self._rows]

    def _clock_gaps(self, positions: FloatArray, sfreq: float) -> dict[int, float]:
        least = _RADIO_JITTER if self._live else 0.0
        if self._losses is not None and (self._live or not self.clock.is_exact):
            least = _JITTER_BESIDE_COUNTER
        return self.clock.gaps(positions, sfreq, self.tick or 1.0, least)

    def _seconds_unfilled(self, sfreq: float) -> float:
        span = self.clock.stamps[-1] * (self.tick or 1.0)
        return float(span - (self._rows[-1] - self._rows[0]) / sfreq)

    def _clock_disproves_counter(self, sfreq: float) -> bool:
        """Many skips in no time at all: it also counts something else, such as other sensors."""
        if self._losses is None or self.tick is None:
            return False
        claimed = self._losses.sum() / sfreq
        is_often = np.count_nonzero(self._losses) >= _FEWEST_FALSE_SKIPS and claimed > 1
        return bool(is_often and abs(self._seconds_unfilled(sfreq)) < _NEGLIGIBLE_SECONDS)


def _corrected_rate(
    draft: Draft, timeline: Timeline, measured: Measured, declared: float, nominal: bool
) -> float:
    """The stamps contradict the file's rate. They win if the caller agrees, or it is nominal."""
    common = rates.nearest_common(measured.sfreq)
    told = [draft.hints.sfreq]
    if nominal:
        told += draft.device.rates if draft.device else ()
        is_even = timeline.clock.is_exact and rates.exact_rate(measured.sfreq) == common
        if is_even or measured.sfreq > declared:  # lost samples only lower the measure
            told.append(common)
    rate = next((rate for rate in told if rate and rates.matches(measured, rate)), None)
    if rate is None or draft.hints.sfreq not in (None, rate):
        return declared
    draft.notes.warn(
        f"The file states {declared:g} Hz, but its timestamps show {rate:g} Hz, which was used."
    )
    return rate


def _inferred_rate(draft: Draft, timeline: Timeline, measured: Measured) -> float:
    device, is_exact = draft.device, timeline.clock.is_exact
    if device:
        if rate := rates.device_rate(device, measured, timeline.is_lossy):
            draft.notes.assume(f"No rate is stated: the {device.title}'s {rate:g} Hz was assumed.")
            return rate
        if not (
            is_exact and rates.exact_rate(measured.sfreq) == rates.nearest_common(measured.sfreq)
        ):
            raise UnreadableRecording(
                f"The timestamps suggest {measured.sfreq:.4g} Hz, which is no rate of the "
                f"{device.title}: many samples were lost, or the file was resampled. If so, give "
                "`sfreq`."
            )
    if is_exact:
        rate = rates.exact_rate(measured.sfreq)
    else:
        rate = rates.arrival_rate(measured, timeline.arrivals(measured.sfreq), draft.notes)
    unit = TICKS[timeline.tick or 1.0]
    draft.notes.assume(f"No rate is stated: {rate:g} Hz was taken from the times in {unit}.")
    return rate
