"""The steps that every reader shares, from a file's description of itself to a `Recording`."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from ..common.arrays import FloatArray
from ..common.errors import InvalidRequest, UnreadableRecording
from ..signal import limits
from ..signal.recording import Hints, Recording
from .channels.auxiliary import auxiliary_rows
from .channels.columns import Column
from .channels.selection import select_eeg
from .common.devices import Device, device_named
from .common.notes import Notes
from .common.units import scale_to_microvolts

Gaps = Mapping[int, float]
"""Seconds lost before each sample that does not follow on from the last; 0 where unknown."""

_LARGEST_VALUE = 1e15  # its square still fits in float32


class UnknownRate(UnreadableRecording):
    """Neither the file nor a hint tells the sampling rate."""


def epoch_starts(length: int, n_samples: int) -> set[int]:
    """Where each but the first of equal trials, stored end to end, begins."""
    starts = range(length, n_samples, length) if length > 0 else range(0)
    limits.check_breaks(len(starts))
    return set(starts)


class Draft:
    """A recording being read: choose the channels, set the rate, then `finish`."""

    def __init__(
        self, format: str, columns: Sequence[Column], hints: Hints, device: Device | None = None
    ) -> None:
        self.format = format
        self.hints = hints
        self.device = device or device_named(hints.device)
        self._columns, self._detected = columns, device
        self._hints_fit = True
        try:
            self.eeg = select_eeg(columns, hints, device)
        except InvalidRequest as misfit:
            # They may fit once the values have given away a marker among the channels.
            self._hints_fit = False
            bare = replace(hints, channel_names=None, device=None)
            try:
                self.eeg = select_eeg(columns, bare, device)
            except UnreadableRecording:
                raise misfit from None
            if not self.eeg.unconfirmed:
                raise
        self.notes = Notes()
        self.sfreq = 0.0

    def set_rate(self, declared_sfreq: float | None, n_samples: int) -> None:
        """Fix the rate (the file's, else the hint, else the device's) and enforce the limits."""
        hint = self.hints.sfreq
        if declared_sfreq and 0 < declared_sfreq < np.inf:
            self.sfreq = round(float(declared_sfreq), 6)
            if hint and abs(hint / declared_sfreq - 1) > 1e-3:
                self.notes.warn(f"The file states {self.sfreq:g} Hz, so `sfreq` was not used.")
        elif hint:
            self.sfreq = hint
        elif self.device:
            self.sfreq = float(self.device.rates[0])
            self.notes.assume(f"The {self.device.title}'s usual {self.sfreq:g} Hz was assumed.")
        else:
            raise UnknownRate(
                "The recording does not state its sampling rate. Give `sfreq` or `device`."
            )
        limits.check_signal(len(self.eeg.indexes), n_samples, self.sfreq)
        if n_samples < 1:
            raise UnreadableRecording("The file holds no samples: it is empty or was cut short.")

    def empty(self, n_samples: int) -> FloatArray:
        return np.empty((len(self.eeg.indexes), n_samples), np.float32)

    def restate_units(self, units: Sequence[str | None]) -> None:
        """Where the samples disprove what the header says."""
        self.eeg = replace(self.eeg, units=tuple(units))

    def finish(
        self, samples: FloatArray, gaps: Gaps | None = None, no_contact: Sequence[str] = ()
    ) -> Recording:
        """`samples` has the chosen channels in the file's units, and is overwritten."""
        samples = np.require(samples, np.float32, ["C", "W", "E"])
        samples = self._drop_auxiliary(samples)
        units = [self.hints.unit] * len(samples) if self.hints.unit else self.eeg.units
        if self.hints.unit and set(self.eeg.units) - {None, self.hints.unit}:
            self.notes.warn(f"`unit={self.hints.unit}` replaced the unit in the file.")
        scale_to_microvolts(samples, units, self.sfreq, self.notes)
        if not -_LARGEST_VALUE < samples.min() <= samples.max() < _LARGEST_VALUE:
            for row in samples:
                row[~(np.abs(row) < _LARGEST_VALUE)] = np.nan
        limits.check_breaks(len(gaps or ()))
        gaps = {int(at): lost for at, lost in (gaps or {}).items() if 0 < at < samples.shape[1]}
        chosen = set(self.eeg.indexes)
        return Recording(
            samples,
            self.sfreq,
            self.eeg.names,
            self.format,
            breaks=tuple(sorted(gaps)),
            lost_seconds=float(sum(lost for lost in gaps.values() if 0 < lost < _LARGEST_VALUE)),
            no_contact=tuple(no_contact),
            ignored_channels=tuple(
                label for i, label in enumerate(self.eeg.labels) if i not in chosen
            ),
            assumptions=(*self.eeg.assumptions, *self.notes.assumptions),
            warnings=(*self.eeg.warnings, *self.notes.warnings),
        )

    def _drop_auxiliary(self, samples: FloatArray) -> FloatArray:
        read = self.eeg.indexes
        other = auxiliary_rows(samples, self.eeg.unconfirmed, blank_too=not self._hints_fit)
        if self._hints_fit and not other:
            return samples
        self.eeg = select_eeg(
            self._columns, self.hints, self._detected, [read[row] for row in other]
        )
        for row, index in enumerate(self.eeg.indexes):
            samples[row] = samples[read.index(index)]
        return samples[: len(self.eeg.indexes)]
