"""The column layouts of the files that headsets and their software write."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from core.common.arrays import FloatArray
from core.common.errors import InvalidRequest, UnreadableRecording
from core.readers.common.devices import DEVICES, Device
from core.readers.common.gaps import counter_losses
from core.readers.common.timeline import epoch_tick
from core.readers.tables.table import Table
from core.signal.electrodes import canonical_name
from core.signal.recording import Hints


@dataclass(frozen=True)
class Layout:
    """Every one of these programs writes microvolts."""

    format: str
    device: Device
    eeg: range | None = None
    """None where the headings say."""
    counter: int | None = None
    time: int | None = None
    labels: dict[int, str] = field(default_factory=dict)
    names_sites: bool = False
    """Whether every EEG column is headed by its site, so that no other can be one."""


_OPENBCI_BOARDS = {4: "ganglion", 8: "cyton", 16: "cyton-daisy"}
# BrainFlow's columns up to its timestamp; since version 4 a marker follows.
_BRAINFLOW_WIDTHS = {
    23: "cyton",
    31: "cyton-daisy",
    14: "ganglion",
    24: "ganglion",
    6: "muse",
    7: "muse",
    10: "muse",
    18: "unicorn",
    11: "neurosity",
}
_SHARED_WIDTHS = ("muse", "neurosity")
"""Other boards have as many columns as these, but sample at 250 Hz and not 256."""
_N_CHANNELS = {"ganglion": 4, "muse": 4, "cyton-daisy": 16}
_ROWS_TIMED = 96
_UNICORN_COUNTER = 15
_MUSE_SITES = {"TP9", "AF7", "AF8", "TP10"}


def recognise(table: Table, hints: Hints) -> Layout | None:
    layout = next(filter(None, (recognise(table, hints) for recognise in _RECOGNISERS)), None)
    if layout and hints.device and hints.device != layout.device.name:
        raise InvalidRequest(
            f"The file has the layout of {layout.format} for the {layout.device.name}, which "
            f"contradicts `device={hints.device}`. Correct the hint or leave it out."
        )
    return layout


def _openbci_gui(table: Table, hints: Hints) -> Layout | None:
    n_exg = sum(label.lower().startswith("exg channel") for label in table.labels)
    if n_exg in _OPENBCI_BOARDS:
        return Layout("OpenBCI GUI", DEVICES[_OPENBCI_BOARDS[n_exg]])
    if any(table.labels) or not re.search(r"%\s*(OpenBCI|OBCI)", table.preamble, re.I):
        return None
    stated = re.search(r"Number of channels\s*=\s*(\d+)", table.preamble, re.I)
    # Early versions do not say, but have fewer than eight columns beside the EEG.
    width = len(table.labels)
    n_channels = int(stated[1]) if stated else 16 if width > 16 else 8 if width > 9 else 4
    if n_channels not in _OPENBCI_BOARDS or n_channels >= width:
        raise UnreadableRecording("The OpenBCI header does not match the columns below it.")
    time = width - 1 if width - 1 in table.clock_columns or _is_epoch(table, width - 1) else None
    device = DEVICES[_OPENBCI_BOARDS[n_channels]]
    return Layout("OpenBCI GUI", device, range(1, n_channels + 1), counter=0, time=time)


def _by_headings(table: Table, hints: Hints) -> Layout | None:
    labels = [label.lower() for label in table.labels]
    if "raw_tp9" in labels or "delta_tp9" in labels:
        return Layout("Mind Monitor", DEVICES["muse"], names_sites=True)
    if "timestamps" in labels and set(filter(None, map(canonical_name, labels))) == _MUSE_SITES:
        return Layout("muse-lsl", DEVICES["muse"])
    titled = "headset type:" in table.preamble.lower()
    if titled or "eeg.counter" in labels or {"counter", "interpolated"} <= set(labels):
        return Layout("EmotivPRO", DEVICES["emotiv"], names_sites=True)
    if "eeg 8" in labels and {"validation indicator", "battery level"} & set(labels):
        return Layout("Unicorn Recorder", DEVICES["unicorn"])
    return None


def _unicorn_recorder(table: Table, hints: Hints) -> Layout | None:
    if any(table.labels):
        return None
    unicorn, width = DEVICES["unicorn"], len(table.labels)
    if 17 <= width <= 20 and _counts(table.head[:, _UNICORN_COUNTER]):
        flags = table.head[:, _UNICORN_COUNTER + 1]
        if np.isin(flags[np.isfinite(flags)], (0, 1)).all():
            labels = {_UNICORN_COUNTER + 1: "Validation Indicator"}
            return Layout("Unicorn Recorder", unicorn, range(8), _UNICORN_COUNTER, None, labels)
    # The recorder writes only the columns that were ticked, the EEG first.
    if hints.device == "unicorn" and width >= 8 and not is_ramp(table.head[:, 0]):
        return Layout("Unicorn Recorder", unicorn, range(8))
    return None


def _neurosity(table: Table, hints: Hints) -> Layout | None:
    if any(table.labels) or len(table.labels) != 11 or not _counts(table.head[:, 0]):
        return None
    if epoch_tick(_latest(table, 10)) != 1e-3:
        return None
    return Layout("Neurosity", DEVICES["neurosity"], range(1, 9), counter=0, time=10)


def _brainflow(table: Table, hints: Hints) -> Layout | None:
    width = len(table.labels)
    time = next((i for i in (width - 2, width - 1) if i > 1 and _is_epoch(table, i)), None)
    if any(table.labels) or time is None:
        return None
    name = _BRAINFLOW_WIDTHS.get(time + 1)
    counter = _UNICORN_COUNTER if name == "unicorn" else 0
    if not _counts(table.head[:, counter]) and not (name and hints.device):
        return None
    if name in _SHARED_WIDTHS and hints.device != name and not _is_256_hz(table, time, name):
        name = None
    if name is None:
        if hints.channel_names and len(hints.channel_names) == width:
            return None
        if time == width - 1 or epoch_tick(_latest(table, time)) != 1:
            return None
        name = _unknown_board(width, hints)
    first = 0 if name == "unicorn" else 1
    eeg = range(first, first + _N_CHANNELS.get(name, 8))
    return Layout("BrainFlow", DEVICES[name], eeg, counter, time)


def _unknown_board(width: int, hints: Hints) -> str:
    if hints.device and _N_CHANNELS.get(hints.device, 8) <= width - 3:
        return hints.device
    raise UnreadableRecording(
        f"The file looks like BrainFlow's, but its {width} columns do not tell the board. Give "
        f"`device`, or `channel_names` for all {width} columns with - for those that are not EEG."
    )


def _is_256_hz(table: Table, time: int, name: str) -> bool:
    if name == "muse" and np.mean(np.diff(table.head[:, 0]) == 0) > 0.8:
        return True  # twelve samples a packet
    stamps = table.head[:, time]
    spans = stamps[_ROWS_TIMED:] - stamps[:-_ROWS_TIMED]
    return bool(spans.size and 253 < _ROWS_TIMED / np.median(spans) < 262)


def _latest(table: Table, column: int) -> float:
    return float(np.fmax.reduce(table.head[:, column]))


def _is_epoch(table: Table, column: int) -> bool:
    return epoch_tick(_latest(table, column)) is not None


def _counts(column: FloatArray) -> bool:
    values = column[np.isfinite(column)]
    if not (values == np.round(values)).all() or counter_losses(values) is None:
        return False
    steps = np.diff(values)
    return bool(np.isin(steps, (0, 1, 2)).mean() > 0.8 and np.mean(steps < 0) < 0.1)


def is_ramp(column: FloatArray) -> bool:
    """Whether a column counts rows or time, as no EEG does."""
    steps = np.diff(column[np.isfinite(column)])
    if steps.size < 8:
        return False
    usual = np.median(steps)
    steady = usual > 0 and np.mean(np.abs(steps - usual) <= 0.51 * usual) >= 0.9
    by_packet = np.mean(steps < 0) < 0.02 and 0.3 < np.mean(steps == 0) < 0.96
    return bool(steady or by_packet)


_RECOGNISERS: tuple[Callable[[Table, Hints], Layout | None], ...] = (
    _openbci_gui,
    _by_headings,
    _neurosity,
    _brainflow,
    _unicorn_recorder,
)
