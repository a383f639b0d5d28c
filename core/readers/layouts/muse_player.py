"""Muse Player's text: each line is a time, an OSC address and the values of that sensor."""

import re

from core.common.errors import UnreadableRecording
from core.readers.common.devices import DEVICES
from core.readers.common.text import opening
from core.readers.layouts.layout import Layout

_MESSAGE = re.compile(
    r'^[ "]{0,4}\d[\d.,eE+ \xa0\u202f]{0,32}"?[,;\t][ "]{0,4}\w{0,32}/[a-z]', re.M
)
_EEG_ADDRESS = re.compile(rb'[,;\t][ "]{0,4}([\w/]{0,32}/eeg)[ "]{0,4}(?=[,;\t])')
_BLOCK = 2**20


def recognises(data: bytes) -> bool:
    text = opening(data)
    return len(_MESSAGE.findall(text)) > max(text.count("\n") / 2, 2)


def eeg_rows(data: bytes) -> tuple[bytes, Layout]:
    """The EEG lines without their address, and their layout. A fifth value is the aux input."""
    address = _EEG_ADDRESS.search(data, 0, _BLOCK)
    if address is None:
        raise UnreadableRecording(
            "The file holds a Muse's messages, but no raw EEG. Record the /eeg address too."
        )
    cell = data[address.start() : address.end() + 1]
    blocks, start = [], 0
    while start < len(data):
        end = data.find(b"\n", start + _BLOCK) + 1 or len(data)
        lines = (line for line in data[start:end].splitlines(keepends=True) if cell in line)
        blocks.append(b"".join(lines).replace(cell, cell[-1:]))
        start = end
    several = len(set(_EEG_ADDRESS.findall(data, 0, _BLOCK))) > 1
    said = ("The file holds several headsets; the first was read.",) * several
    layout = Layout("Muse Player", DEVICES["muse"], range(1, 5), time=0, assumptions=said)
    return b"".join(blocks), layout
