"""The text that an OpenBCI Cyton writes to its SD card.

Each row is hexadecimal: a counter, 8 or 16 counts of 24 bits, and sometimes the accelerometer.
A line that starts with % names the value on the next, and the unused end of the file is padding.
"""

import re

import numpy as np

from ...common.arrays import FloatArray
from ...signal import limits
from ...signal.recording import Hints, Recording
from ..common.devices import DEVICES
from ..common.text import count_runs, open_text, opening
from ..common.upload import Upload
from ..layouts.conversion import read_table
from ..layouts.layout import Layout
from ..tables.table import ArrayTable

_MICROVOLTS_PER_COUNT = 4.5e6 / 24 / (2**23 - 1)  # the ADS1299 at the default gain
_DEFAULT_SFREQ = 250.0  # with the Daisy too: only the radio halves it
_BOARDS = {16: "cyton-daisy", 8: "cyton"}
_ROWS = {
    n: re.compile(rf"^[0-9A-F]{{2}}(?:[,;\t] ?[0-9A-F]{{6}}){{{n}}}(?![0-9A-F.])", re.M | re.I)
    for n in _BOARDS
}
_SEPARATORS = str.maketrans("", "", ",;\t ")
_STATED_RATE = re.compile(r"%SamplingFreq:?\s{1,4}([0-9A-F]{1,8})\b", re.I)
_PAUSE = re.compile(r"%ST(?:OP|ART) AT", re.I)
_BLOCK = 2**20
_TAIL_BYTES = 2**16


def recognises(data: bytes) -> bool:
    rows = _ROWS[8].findall(opening(data))
    return len(rows) > 2 and not "".join(rows).translate(_SEPARATORS).isdecimal()


def read(upload: Upload, hints: Hints) -> Recording:
    n_channels = next(n for n, row in _ROWS.items() if row.search(opening(upload.data)))
    stated = _stated_rate(upload.data)
    # Notes add lines, and the accelerometer adds cells.
    n_cells = count_runs(upload.data, ",;\t\r\n")
    n_rows = min(count_runs(upload.data, "\r\n"), n_cells // (n_channels + 1))
    limits.check_signal(n_channels, n_rows, stated or hints.sfreq or _DEFAULT_SFREQ)
    blocks: list[FloatArray] = []
    pauses: list[int] = []
    stream = open_text(upload.data)
    while text := stream.read(_BLOCK):
        for index, stretch in enumerate(_PAUSE.split(text + stream.readline(_TAIL_BYTES))):
            pauses += [sum(block.shape[1] for block in blocks)] * bool(index)
            limits.check_breaks(len(pauses))
            if rows := _ROWS[n_channels].findall(stretch):
                blocks.append(_decode(rows, n_channels))
    said = ["The counts were scaled for the default gain of 24."]
    if not (stated or hints.sfreq):
        said.append(f"No rate is stated: the card's usual {_DEFAULT_SFREQ:g} Hz was assumed.")
    layout = Layout(
        "OpenBCI SD card",
        DEVICES[_BOARDS[n_channels]],
        range(1, n_channels + 1),
        counter=0,
        sfreq=stated or hints.sfreq or _DEFAULT_SFREQ,
        assumptions=tuple(said),
    )
    table = ArrayTable(np.concatenate(blocks, axis=1))
    return read_table(table, hints, layout.format, layout=layout, pauses=pauses)


def _stated_rate(data: bytes) -> float | None:
    at = data.find(b"%SamplingFreq")
    stated = _STATED_RATE.match(data[at : at + 64].decode("latin-1")) if at >= 0 else None
    return float(int(stated[1], 16)) if stated else None


def _decode(rows: list[str], n_channels: int) -> FloatArray:
    """The counter, then the channels in microvolts."""
    raw = np.frombuffer(bytes.fromhex("".join(rows).translate(_SEPARATORS)), np.uint8)
    raw = raw.reshape(len(rows), -1)
    counts = raw[:, 1:].reshape(len(rows), n_channels, 3) @ np.array([2**16, 2**8, 1])
    counts -= (counts >= 2**23) * 2**24
    return np.vstack([raw[:, 0], counts.T * _MICROVOLTS_PER_COUNT], dtype=np.float32)
