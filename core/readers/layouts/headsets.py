"""The column layouts of the files that headsets and their software write."""

import re
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...common.errors import UnreadableRecording
from ...signal.electrodes import canonical_name
from ...signal.recording import Hints
from ..common.devices import DEVICES
from ..tables.table import Table
from . import brainflow
from .layout import Layout, counts, date_tick, is_ramp

_OPENBCI_BOARDS = {4: "ganglion", 8: "cyton", 16: "cyton-daisy"}
_UNICORN_COUNTER = 15
_MUSE_SITES = {"TP9", "AF7", "AF8", "TP10"}


def recognise(table: Table, hints: Hints) -> Layout | None:
    return next(filter(None, (recognise(table, hints) for recognise in _RECOGNISERS)), None)


def _openbci_gui(table: Table, hints: Hints) -> Layout | None:
    n_exg = sum(label.lower().startswith("exg channel") for label in table.labels)
    if n_exg in _OPENBCI_BOARDS:
        return Layout("OpenBCI GUI", DEVICES[_OPENBCI_BOARDS[n_exg]])
    if any(table.labels) or not re.search(r"%\s*(OpenBCI|OBCI)", table.preamble, re.I):
        return None
    width = len(table.labels)
    times = [i for i in range(1, width)[-2:] if i in table.clock_columns or date_tick(table, i)]
    stated = re.search(r"Number of channels\s*=\s*(\d+)", table.preamble, re.I)
    # Early versions do not say, but have at most three values beside the counter, EEG and times.
    fitting = max((n for n in _OPENBCI_BOARDS if n < width - len(times)), default=0)
    n_channels = int(stated[1]) if stated else fitting
    if n_channels not in _OPENBCI_BOARDS or n_channels >= width:
        raise UnreadableRecording("The OpenBCI header does not match the columns below it.")
    device = DEVICES[_OPENBCI_BOARDS[n_channels]]
    if "%OBCI" in table.preamble and device.name == "cyton-daisy":
        # Converted from the SD card. Only the radio halves the Daisy's rate.
        device = replace(device, rates=DEVICES["cyton"].rates)
    time = width - 1 if width - 1 in times else None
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
    if 17 <= width <= 20 and counts(table.head[:, _UNICORN_COUNTER]):
        flags = table.head[:, _UNICORN_COUNTER + 1]
        if np.isin(flags[np.isfinite(flags)], (0, 1)).all():
            labels = {_UNICORN_COUNTER + 1: "Validation Indicator"}
            return Layout("Unicorn Recorder", unicorn, range(8), _UNICORN_COUNTER, None, labels)
    # The recorder writes only the columns that were ticked, the EEG first.
    if hints.device == "unicorn" and width >= 8 and not is_ramp(table.head[:, 0]):
        return Layout("Unicorn Recorder", unicorn, range(8))
    return None


def _neurosity(table: Table, hints: Hints) -> Layout | None:
    if any(table.labels) or len(table.labels) != 11 or not counts(table.head[:, 0]):
        return None
    if date_tick(table, 10) != 1e-3:
        return None
    return Layout("Neurosity", DEVICES["neurosity"], range(1, 9), counter=0, time=10)


def _muse_direct(table: Table, hints: Hints) -> Layout | None:
    """The inputs after the fourth are auxiliary."""
    labels = [label.lower().replace(" ", "_") for label in table.labels]
    if hints.legacy or labels[:5] != ["timestamps", "eeg_1", "eeg_2", "eeg_3", "eeg_4"]:
        return None
    if "eeg_7" in labels or not {"acc_1", "gyro_1", "ppg_1", "blink"} & set(labels):
        return None
    others = {i: label for i, label in enumerate(table.labels) if i not in range(1, 5)}
    return Layout(
        "Muse Direct", DEVICES["muse"], range(1, 5), time=0, labels=others, mixes_sensors=True
    )


_RECOGNISERS: tuple[Callable[[Table, Hints], Layout | None], ...] = (
    _openbci_gui,
    _by_headings,
    _neurosity,
    _muse_direct,
    brainflow.recognise,
    _unicorn_recorder,
)
