"""What a headset reports about its own signal: electrode contact, and samples it made up."""

import re
from collections.abc import Sequence

import numpy as np

from core.arrays import FloatArray
from core.readers.notes import Notes
from core.signal.electrodes import canonical_name

_CONTACT = re.compile(r"(CQ|HSI)[._ ](\w+)", re.I)
# Emotiv's contact quality runs from 0 (none) to 4; Muse's horseshoe from 1 (good) to 4 (none).
_NO_CONTACT = {"CQ": 0, "HSI": 4}
_FLAG = re.compile(r"(?:EEG\.)?(interpolated)|validation indicator", re.I)


class StatusColumns:
    def __init__(self, labels: Sequence[str], channels: Sequence[str]) -> None:
        self._contacts: dict[int, tuple[str, int]] = {}
        self._lost_when_set: dict[int, bool] = {}
        for index, label in enumerate(labels):
            if match := _FLAG.fullmatch(label):
                self._lost_when_set[index] = bool(match[1])
            elif (match := _CONTACT.fullmatch(label)) and canonical_name(match[2]) in channels:
                self._contacts[index] = str(canonical_name(match[2])), _NO_CONTACT[match[1].upper()]
        self.indexes = [*self._lost_when_set, *self._contacts]

    def blank_lost(
        self, samples: FloatArray, readings: dict[int, FloatArray], notes: Notes
    ) -> None:
        """Mark as missing what the software filled in for packets that never came."""
        for index, when_set in self._lost_when_set.items():
            lost = readings[index] >= 0.5 if when_set else readings[index] < 0.5
            if len(lost) == samples.shape[1] and lost.any() and not lost.all():
                samples[:, lost] = np.nan
                notes.warn(f"{lost.sum()} samples that the device marks as lost were left out.")

    def without_contact(self, readings: dict[int, FloatArray]) -> tuple[str, ...]:
        """The channels that had no contact for most of the recording."""
        sites = (
            site
            for index, (site, none) in self._contacts.items()
            if 2 * np.sum(np.abs(readings[index] - none) < 0.25)
            > np.isfinite(readings[index]).sum()
        )
        return tuple(dict.fromkeys(sites))
