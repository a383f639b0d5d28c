"""A Muse's messages as text: each line is a time, a sensor's name or OSC address, and its values.

Muse Player gives each value a cell. MuseLab and newer Muse Direct put them in one, under headings.
"""

import re

from ...common.errors import UnreadableRecording
from ..common.devices import DEVICES
from ..common.text import opening
from .layout import Layout

_MESSAGE = re.compile(
    r'^[ "]{0,4}\d[\d.,eE+ \xa0\u202f]{0,32}"?[,;\t][ "]{0,4}\w{0,32}/[a-z]', re.M
)
_HEADINGS = {
    "MuseLab": re.compile(r"timestamp\W{1,4}osc_address\W{1,4}osc_type\W{1,4}osc_data", re.I),
    "Muse Direct": re.compile(r"timestamp\W{1,4}packettype\W{1,4}data", re.I),
}
_EEG_ADDRESS = re.compile(
    rb'[,;\t][ "]{0,4}([\w/-]{0,32}/eeg|EEG)(?:[ ",;\t]{1,4}[fd]{4,8})?[ "]{0,4}(?=[,;\t])'
)
_TO_COMMAS = bytes.maketrans(b";\t", b",,")
_BLOCK = 2**20


def recognises(data: bytes) -> bool:
    text = opening(data)
    return bool(_packed_by(text)) or len(_MESSAGE.findall(text)) > max(text.count("\n") / 2, 2)


def eeg_rows(data: bytes) -> tuple[bytes, Layout]:
    """The EEG lines without their address, and their layout. A fifth value is the aux input."""
    address = _EEG_ADDRESS.search(data, 0, _BLOCK)
    if address is None:
        raise UnreadableRecording(
            "The file holds a Muse's messages, but no raw EEG. Record the /eeg address too."
        )
    program = _packed_by(opening(data))
    blocks, start = [], 0
    while start < len(data):
        end = data.find(b"\n", start + _BLOCK) + 1 or len(data)
        lines = (line for line in data[start:end].splitlines(keepends=True) if address[1] in line)
        blocks.append(b"".join(_row(line, address[1], bool(program)) for line in lines))
        start = end
    several = len(set(_EEG_ADDRESS.findall(data, 0, _BLOCK))) > 1
    said = ("The file holds several headsets; the first was read.",) * several
    format = program or "Muse Player"
    return b"".join(blocks), Layout(format, DEVICES["muse"], range(1, 5), time=0, assumptions=said)


def count_eeg(data: bytes) -> int:
    """Roughly: for judging a long file's length from its start."""
    return data.count(b"/eeg") + data.count(b"EEG")


def _row(line: bytes, address: bytes, is_packed: bool) -> bytes:
    found = _EEG_ADDRESS.search(line)
    if found is None or found[1] != address:
        return b""
    time, values = line[: found.start()], line[found.end() :]
    if is_packed:  # the time is whole, so its commas are a spreadsheet's thousands
        return time.translate(None, b'",') + values.translate(_TO_COMMAS, b'"')
    return time + values


def _packed_by(text: str) -> str | None:
    return next((name for name, headings in _HEADINGS.items() if headings.search(text)), None)
