"""What a headset reports about its own signal: electrode contact, and samples it made up."""

import re
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from ...common.arrays import FloatArray
from ...signal.electrodes import canonical_name
from .notes import Notes

_CONTACT = re.compile(r"(CQ|HSI)[._ ](\w+)", re.I)
# Emotiv's contact quality runs from 0 (none) to 4; Muse's horseshoe from 1 (good) to 4 (none).
_NO_CONTACT = {"CQ": 0, "HSI": 4}
_FLAG = re.compile(r"(?:EEG\.)?(interpolated)|validation indicator", re.I)


class StatusColumns:
    def __init__(self, labels: Sequence[str], channels: Sequence[str]) -> None:
        contacts, flags = {}, {}
        for index, label in enumerate(labels):
            if match := _FLAG.fullmatch(label):
                flags[bool(match[1])] = index
            elif (match := _CONTACT.fullmatch(label)) and canonical_name(match[2]) in channels:
                contacts[str(canonical_name(match[2]))] = index, _NO_CONTACT[match[1].upper()]
        self._contacts: dict[str, tuple[int, int]] = contacts
        self._flags: dict[bool, int] = flags
        """By whether a sample is lost when the flag is set, or when it is clear."""
        self.indexes = [*flags.values(), *(index for index, _ in contacts.values())]

    def blank_lost(
        self, samples: FloatArray, readings: dict[int, FloatArray], notes: Notes
    ) -> None:
        """Mark as missing what the software filled in for packets that never came."""
        for when_set, index in self._flags.items():
            lost = readings[index] >= 0.5 if when_set else readings[index] < 0.5
            if len(lost) == samples.shape[1] and lost.any() and not lost.all():
                samples[:, lost] = np.nan
                notes.warn(f"{lost.sum()} samples that the device marks as lost were left out.")

    def without_contact(self, readings: dict[int, FloatArray]) -> tuple[str, ...]:
        """The channels that had no contact for most of the recording."""
        return tuple(
            site
            for site, (index, none) in self._contacts.items()
            if np.sum(np.abs(readings[index] - none) < 0.25)
            > np.isfinite(readings[index]).sum() / 2
        )


@lru_cache(maxsize=32)
def status_columns(labels: tuple[str, ...], channels: tuple[str, ...]) -> StatusColumns:
    """Remembered, so only for formats whose labels have a fixed width."""
    return StatusColumns(labels, channels)
