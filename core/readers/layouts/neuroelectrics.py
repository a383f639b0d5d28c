"""Neuroelectrics' .easy (Enobio, Starstim), and the .info that describes it.

Its rows are whole numbers: the EEG in nanovolts, perhaps three accelerometer axes and one more
input, then a marker and the time in milliseconds since 1970.
"""

import re

import numpy as np

from ...common.errors import UnreadableRecording
from ..common.devices import Device
from ..common.text import open_text
from ..common.units import parse_unit
from ..common.upload import Upload
from ..tables.table import Table
from .layout import Layout, counts, date_tick, is_whole

_CHANNEL_COUNTS = (32, 20, 8)
_OTHER_COLUMNS = (2, 3, 5, 6)
_AXES = 3
_SFREQ = 500
_LEAST_CHANGE = 200
"""From one sample to the next: EEG in nanovolts changes by more, and in microvolts by less."""
_INFO_BYTES = 2**16
_RATE = re.compile(r"^[ \t]{0,16}EEG sampling rate:\s*(\d+(?:\.\d+)?)", re.M)
_COUNT = re.compile(r"^[ \t]{0,16}(?:Total number of|Number of EEG) channels:\s*(\d{1,3})", re.M)
_UNIT = re.compile(r"^[ \t]{0,16}EEG units:\s*(\S+)", re.M)
_SITE = re.compile(r"^[ \t]{0,16}(?:Channel \d+|Position):[ \t]*(\S+)", re.M)


def is_info(data: bytes) -> bool:
    text = _text(data)
    return "EEG units" in text and bool(_RATE.search(text) and _COUNT.search(text))


def recognise(table: Table, upload: Upload) -> Layout | None:
    width = len(table.labels)
    if any(table.labels) or width < 3 or date_tick(table, width - 1) != 1e-3:
        return None
    if info := next((part.data for part in upload.others if is_info(part.data)), None):
        return _described(_text(info), width)
    usual = next((n for n in _CHANNEL_COUNTS if width - n in _OTHER_COLUMNS), None)
    if upload.main.path.suffix == ".easy":
        n_channels = _count_channels(table, usual)
    elif usual and _looks_easy(table, usual):
        n_channels = usual
    else:
        return None
    said = "The values were taken as Neuroelectrics' nanovolts. Send the .info too, for the sites."
    return Layout(
        "Neuroelectrics",
        _device(n_channels),
        range(n_channels),
        time=width - 1,
        unit="nV",
        assumptions=(said,),
    )


def _count_channels(table: Table, usual: int | None) -> int:
    """The accelerometer is slower than the EEG, so it repeats its values."""
    repeats = np.mean(np.diff(table.head[:, :-2], axis=0) == 0, axis=0) > 0.7
    if usual and (len(repeats) - usual < _AXES or repeats[usual : usual + _AXES].all()):
        return usual
    return len(repeats) - _AXES * bool(len(repeats) > _AXES and repeats[-_AXES:].all())


def _looks_easy(table: Table, n_channels: int) -> bool:
    steps = np.nan_to_num(np.abs(np.diff(table.head, axis=0)))
    return bool(
        len(steps) > 0
        and is_whole(table.head)
        and not counts(table.head[:, 0])
        and np.median(steps[:, -1]) == 1000 / _SFREQ
        and np.median(steps[:, -2]) == 0
        and np.median(steps[:, :n_channels], axis=0).max() > _LEAST_CHANGE
    )


def _described(info: str, width: int) -> Layout:
    sites, unit = _SITE.findall(info), _UNIT.findall(info)
    stated = (len(sites), *map(int, _COUNT.findall(info)))
    n_channels = next((n for n in stated if n and width - n in _OTHER_COLUMNS), None)
    if n_channels is None:
        raise UnreadableRecording(
            f"The .info does not describe the {width} columns of the .easy file. Send the two "
            "files of one recording."
        )
    return Layout(
        "Neuroelectrics",
        _device(n_channels),
        range(n_channels),
        time=width - 1,
        labels=dict(enumerate(sites)) if len(sites) == n_channels else {},
        unit=parse_unit("".join(unit[:1])) or "nV",
        sfreq=float(_RATE.findall(info)[0]),
    )


def _device(n_channels: int) -> Device:
    return Device("neuroelectrics", (_SFREQ,), n_channels)


def _text(data: bytes) -> str:
    return open_text(data[:_INFO_BYTES]).read()
