"""Contact quality as the headset itself reports it."""

import re
from collections.abc import Sequence

import numpy as np

from core.arrays import FloatArray
from core.signal.electrodes import canonical_name

_CONTACT_LABEL = re.compile(r"(CQ|HSI)[._ ](\w+)", re.I)
# Emotiv's contact quality runs from 0 (none) to 4; Muse's horseshoe from 1 (good) to 4 (none).
_NO_CONTACT = {"CQ": 0, "HSI": 4}


class ContactColumns:
    def __init__(self, labels: Sequence[str], channels: Sequence[str]) -> None:
        self.indexes: list[int] = []
        self._meanings: list[tuple[str, int]] = []
        for index, label in enumerate(labels):
            match = _CONTACT_LABEL.fullmatch(label)
            if match and (site := canonical_name(match[2])) and site in channels:
                self.indexes.append(index)
                self._meanings.append((site, _NO_CONTACT[match[1].upper()]))

    def without_contact(self, readings: Sequence[FloatArray] | FloatArray) -> tuple[str, ...]:
        """The channels that had no contact for most of the recording; a row for each index."""
        return tuple(
            site
            for (site, none), row in zip(self._meanings, readings, strict=True)
            if 2 * np.count_nonzero(np.abs(row - none) < 0.25) > np.count_nonzero(np.isfinite(row))
        )
