"""Epochs of raw signal as scripts save them from Neurosity's SDK: in a list, or one a line.

Each has `data`, a list for each channel, and `info`. They are picked out of the text one by one,
so that whatever a script wrapped them in does not matter, and a long file needs little memory.
"""

import json
import re

import numpy as np

from ...common.errors import UnreadableRecording
from ...signal import limits
from ...signal.recording import Hints, Recording
from ..common.devices import DEVICES, device_named
from ..common.large_json import parse_json
from ..layouts.conversion import read_table
from ..layouts.layout import Layout
from ..tables.table import ArrayTable

_DATA = re.compile(rb'"data"\s{0,99}:\s{0,99}(\[\s{0,99}\[[^"{}]*\])')
_ANY_DATA = re.compile(rb'"data"\s{0,99}:\s{0,99}\[\s{0,99}\[')
_SAMPLES = re.compile(rb'"samples"\s{0,99}:\s{0,99}\[\s{0,99}\[')
_NAMES = re.compile(rb'"channelNames"\s{0,99}:\s{0,99}(\[[^\]]{0,9999}\])')
_RATE, _START = (
    re.compile(rb'"%b"\s{0,99}:\s{0,99}"?(\d[\d.eE+]{0,31})' % key)
    for key in (b"samplingRate", b"startTime")
)
_DERIVED = re.compile(rb'"label"\s{0,99}:\s{0,99}"(?:powerByBand|psd|calm|focus|signalQuality)"')
_ADVICE = 'Save the SDK\'s `brainwaves("raw")` epochs as they come, or export CSV from the console.'


def recognises(text: bytes) -> bool:
    has_epochs = _RATE.search(text) and _ANY_DATA.search(text)
    return bool((has_epochs or _DERIVED.search(text)) and not _SAMPLES.search(text))


def read(text: bytes, hints: Hints) -> Recording:
    epochs = []
    for found in _DATA.finditer(text):
        epochs.append(np.array(parse_json(b'{"samples":%b}' % found[1])["samples"], np.float32))
        limits.check_breaks(len(epochs))
    rates = {float(rate) for rate in _RATE.findall(text)}
    if len(epochs) < len(_ANY_DATA.findall(text)):
        raise UnreadableRecording(f"The `data` of an epoch is not lists of numbers. {_ADVICE}")
    lists = {b"".join(names.split()) for names in _NAMES.findall(text)}
    if not epochs or len(rates) != 1 or len(lists) > 1 or _DERIVED.search(text):
        raise UnreadableRecording(f"This is Neurosity's JSON, but not raw EEG alone. {_ADVICE}")
    sfreq, columns = rates.pop(), list(np.hstack(epochs))
    names = json.loads(lists.pop()) if lists else [f"ch{n + 1}" for n in range(len(columns))]
    if len(names) != len(columns):
        raise UnreadableRecording(f"The epochs do not have a list for each channel. {_ADVICE}")
    starts = np.array(_START.findall(text), float)
    if len(starts) == len(epochs) > 1:
        offsets = [np.arange(epoch.shape[1]) * 1000 / sfreq for epoch in epochs]
        if np.median(np.diff(starts)) < 0.75 * offsets[0][-1]:
            raise UnreadableRecording(f"The epochs overlap, so signal repeats. {_ADVICE}")
        columns.append(np.concatenate([at + ms for at, ms in zip(starts, offsets, strict=True)]))
        names = [*names, "time (ms)"]
    layout = Layout("Neurosity epochs", device_named(hints.device) or DEVICES["neurosity"])
    return read_table(ArrayTable(columns, names), hints, layout.format, sfreq, layout=layout)
