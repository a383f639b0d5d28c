"""The column layouts of the files that headsets and their software write."""

import re
from collections.abc import Callable, Container, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from ...common.errors import UnreadableRecording
from ...signal.electrodes import canonical_name
from ...signal.recording import Hints
from ..common.devices import DEVICES, Device
from ..tables.table import Table
from . import brainflow
from .layout import Layout, counts, date_tick, is_ramp

_SOME = range(1, 2**16)
_VALID = "Validation Indicator"
_OPENBCI = {4: DEVICES["ganglion"], 8: DEVICES["cyton"], 16: DEVICES["cyton-daisy"]}


@dataclass(frozen=True)
class ByHeadings:
    layout: Layout
    headings: Mapping[str, Container[int]] = field(default_factory=dict)
    """How many headings fit each pattern, with `_` for a space."""
    title: str = ""
    has_only_its_sites: bool = False
    eeg: str = ""
    """The pattern of the EEG's headings, where they name neither sites nor channels."""

    def __call__(self, table: Table, hints: Hints) -> Layout | None:
        labels = [label.lower().replace(" ", "_") for label in table.labels]

        def fitting(pattern: str) -> list[int]:
            return [i for i, label in enumerate(labels) if re.fullmatch(pattern, label)]

        if self.title not in table.preamble.lower() or (self.eeg and hints.legacy):
            return None
        if any(len(fitting(pattern)) not in n for pattern, n in self.headings.items()):
            return None
        sites = set(filter(None, map(canonical_name, table.labels)))
        if self.has_only_its_sites and sites != set(self.layout.device.wirings[0].split()):
            return None
        if not self.eeg:
            return self.layout
        eeg, time = fitting(self.eeg), next(iter(fitting("timestamp.*")), None)
        numbers = {i: f"ch{n}" for n, i in enumerate(sorted(eeg, key=labels.__getitem__), 1)}
        headings = dict(enumerate(table.labels)) | numbers
        return replace(self.layout, eeg=eeg, time=time, labels=headings)


@dataclass(frozen=True)
class ByColumns:
    """Without headings: the layout's counter counts, its time is a date, and its flags are bits."""

    layout: Layout
    widths: Container[int]
    needs_hint: bool = False

    def __call__(self, table: Table, hints: Hints) -> Layout | None:
        layout, head = self.layout, table.head
        fits = (
            not any(table.labels)
            and len(table.labels) in self.widths
            and (layout.counter is None or counts(head[:, layout.counter]))
            and (layout.time is None or date_tick(table, layout.time) == 1e-3)
            and np.isin(np.nan_to_num(head[:, list(layout.labels)]), (0, 1)).all()
        )
        is_hinted = hints.device == layout.device.name and not is_ramp(head[:, 0])
        return layout if fits and (is_hinted or not self.needs_hint) else None


def _early_openbci_gui(table: Table, hints: Hints) -> Layout | None:
    """Before version 5 there are no headings, and the columns vary."""
    if any(table.labels) or not re.search(r"%\s*(OpenBCI|OBCI)", table.preamble, re.I):
        return None
    width = len(table.labels)
    times = [i for i in range(1, width)[-2:] if i in table.clock_columns or date_tick(table, i)]
    stated = re.search(r"Number of channels\s*=\s*(\d+)", table.preamble, re.I)
    # Early versions do not say, but have at most three values beside the counter, EEG and times.
    fitting = max((n for n in _OPENBCI if n < width - len(times)), default=0)
    n_channels = int(stated[1]) if stated else fitting
    if n_channels not in _OPENBCI or n_channels >= width:
        raise UnreadableRecording("The OpenBCI header does not match the columns below it.")
    device = _OPENBCI[n_channels]
    if "%OBCI" in table.preamble and device.name == "cyton-daisy":
        # Converted from the SD card. Only the radio halves the Daisy's rate.
        device = replace(device, rates=DEVICES["cyton"].rates)
    time = width - 1 if width - 1 in times else None
    return Layout("OpenBCI GUI", device, range(1, n_channels + 1), counter=0, time=time)


_MUSE, _UNICORN = DEVICES["muse"], DEVICES["unicorn"]
_EMOTIV = Layout("EmotivPRO", DEVICES["emotiv"], names_sites=True)
_RECORDER = Layout("Unicorn Recorder", _UNICORN)
_COUNTS = "OpenSignals writes the converter's counts, which match only recordings made alike."
_OPENSIGNALS = Layout(
    "OpenSignals", Device("recorder", (1000,), 6), unit="", assumptions=(_COUNTS,)
)

LAYOUTS: tuple[Callable[[Table, Hints], Layout | None], ...] = (
    *(ByHeadings(Layout("OpenBCI GUI", d), {"exg_channel.*": [n]}) for n, d in _OPENBCI.items()),
    _early_openbci_gui,
    ByHeadings(Layout("Mind Monitor", _MUSE, names_sites=True), {"(raw|delta)_tp9": _SOME}),
    ByHeadings(Layout("muse-lsl", _MUSE), {"timestamps": _SOME}, has_only_its_sites=True),
    ByHeadings(_EMOTIV, title="headset type:"),
    ByHeadings(_EMOTIV, {r"eeg\.counter": _SOME}),
    ByHeadings(_EMOTIV, {"counter": _SOME, "interpolated": _SOME}),
    ByHeadings(_RECORDER, {"eeg_8": _SOME, "validation_indicator|battery_level": _SOME}),
    ByHeadings(
        Layout("Muse Direct", _MUSE, mixes_sensors=True),
        {"timestamps": [1], "eeg_[1-4]": [4], "eeg_7": [0], "(acc|gyro|ppg)_1|blink": _SOME},
        eeg="eeg_[1-4]",  # the further inputs are auxiliary
    ),
    ByHeadings(Layout("EEGEdu", _MUSE), {"ch[0-3]_0ms": [4]}, eeg="ch[0-3]_0ms"),
    ByHeadings(_OPENSIGNALS, {"counter": _SOME}, title="opensignals text"),
    ByColumns(Layout("Neurosity", DEVICES["neurosity"], range(1, 9), counter=0, time=10), [11]),
    brainflow.recognise,
    ByColumns(replace(_RECORDER, eeg=range(8), counter=15, labels={16: _VALID}), range(17, 21)),
    # The recorder writes only the columns that were ticked, the EEG first.
    ByColumns(replace(_RECORDER, eeg=range(8)), range(8, _SOME.stop), needs_hint=True),
)
"""In the order tried."""


def recognise(table: Table, hints: Hints) -> Layout | None:
    return next(filter(None, (fit(table, hints) for fit in LAYOUTS)), None)
