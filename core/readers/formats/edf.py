"""EDF, EDF+ and BDF.

Decoded here, and checked against edfio and MNE in the tests: this is the format of the login
path, where their cost per channel would be a large part of a verification.
"""

import math
import re
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...common.arrays import FloatArray
from ...common.errors import UnreadableRecording
from ...signal import limits
from ...signal.recording import Hints, Recording
from ..binary.records import INT24, Records
from ..channels.columns import Column
from ..common.status import status_columns
from ..common.text import decode_field
from ..common.upload import Upload
from ..draft import Draft, Gaps
from ..layouts import openbci_bdf

_BLOCK = 256
# Where each field starts within the 256 bytes of a signal, and its width.
_LABEL, _UNIT, _RANGES, _COUNT = (0, 16), (96, 8), (104, 32), (216, 8)
_ANNOTATIONS = ("EDF Annotations", "BDF Annotations")
_VERSION = re.compile(rb"0[ \0]{7}|.BIOSEMI", re.S)
_ROW_OF_NUMBERS = re.compile(rb"0(?: +-?\d+\.\d+){4}")
_ONSET = re.compile(rb"[+-]\d+(?:\.\d*)?(?=[\x14\x15])")


def recognises(data: bytes) -> bool:
    is_table = b"\n" in data[168:_BLOCK] or _ROW_OF_NUMBERS.match(data[:_BLOCK])
    return _VERSION.match(data) is not None and not is_table


def read(upload: Upload, hints: Hints) -> Recording:
    data = upload.data
    header = _SignalHeader(data)
    is_bdf = data[1:8] == b"BIOSEMI"
    columns, labels, counts = header.signals()
    records = Records(data, header.end, counts, [INT24 if is_bdf else "<i2"] * len(counts))
    ranges = header.ranges()
    detected = openbci_bdf.board_of(ranges) if is_bdf and not hints.device else None
    draft = Draft(_format(data, is_bdf), columns, hints, detected)
    stated, duration = _number(data[236:244]), _number(data[244:252])
    records.reconcile(int(stated) if math.isfinite(stated) else None, draft.notes)
    if _number(data[184:192]) != header.end:
        draft.notes.warn("The header misstates its own length; the standard length was used.")
    count = counts[draft.eeg.indexes[0]]
    draft.set_rate(count / duration if duration > 0 else None, count * len(records))

    samples = records.physical(draft.eeg.indexes, ranges.take(draft.eeg.indexes, 1), draft.notes)
    gaps = _gaps(records, labels, count, draft) if draft.format.endswith("+D") else {}
    if is_bdf and not hints.legacy:
        openbci_bdf.correct_scale(samples, ranges.take(draft.eeg.indexes, 1), draft)
    status = status_columns(labels, draft.eeg.names)
    readings = {
        i: records.physical([i], ranges[:, [i]], draft.notes)[0] if counts[i] else np.empty(0)
        for i in status.indexes
    }
    status.blank_lost(samples, readings, draft.notes)
    return draft.finish(samples, gaps, status.without_contact(readings))


class _Signals(NamedTuple):
    columns: tuple[Column, ...]
    labels: tuple[str, ...]
    counts: tuple[int, ...]
    """Samples per record."""


class _SignalHeader:
    """Each field is stored for all the signals before the next field begins."""

    def __init__(self, data: bytes) -> None:
        self._data = data
        self._n = _whole_number(data[252:_BLOCK], "number of signals") if len(data) >= _BLOCK else 1
        self.end = _BLOCK * (self._n + 1)
        if len(data) < self.end or self._n == 0:
            raise UnreadableRecording(
                "The file was cut short within its header, or has no signals. "
                "Send the complete file."
            )
        limits.check_columns(self._n)

    def signals(self) -> _Signals:
        return _signals(self._field(*_LABEL), self._field(*_UNIT), self._field(*_COUNT))

    def ranges(self) -> FloatArray:
        fields = _split(self._field(*_RANGES), 4 * self._n)
        try:
            numbers = list(map(float, fields))
        except ValueError:
            numbers = list(map(_number, fields))
        return np.array(numbers).reshape(4, -1)

    def _field(self, start: int, width: int) -> bytes:
        return self._data[_BLOCK + start * self._n : _BLOCK + (start + width) * self._n]


@lru_cache(maxsize=32)
def _signals(label_field: bytes, unit_field: bytes, count_field: bytes) -> _Signals:
    """These three fields are the same in every file of a device, and name no person."""
    n = len(label_field) // _LABEL[1]
    labels = tuple(map(decode_field, _split(label_field, n)))
    units = map(decode_field, _split(unit_field, n))
    counts = tuple(_whole_number(field, "samples per record") for field in _split(count_field, n))
    columns = tuple(
        Column(label, unit, None if count and label not in _ANNOTATIONS else False, count)
        for label, unit, count in zip(labels, units, counts, strict=True)
    )
    return _Signals(columns, labels, counts)


def _split(field: bytes, n: int) -> list[bytes]:
    return np.frombuffer(field, f"S{len(field) // n}").tolist()


def _format(data: bytes, is_bdf: bool) -> str:
    variant = data[195:197]
    return ("BDF" if is_bdf else "EDF") + (variant.decode() if variant in (b"+C", b"+D") else "")


def _number(field: bytes) -> float:
    try:
        return float(field)
    except ValueError:
        try:
            return float(field.strip(b"\0 ").partition(b"\0")[0].replace(b",", b"."))
        except ValueError:
            return np.nan


def _whole_number(field: bytes, what: str) -> int:
    value = _number(field)
    if not (0 <= value < 1e8 and value.is_integer()):
        raise UnreadableRecording(f"The header is damaged: its {what} is invalid. Export it again.")
    return int(value)


def _gaps(records: Records, labels: tuple[str, ...], count: int, draft: Draft) -> Gaps:
    """In EDF+D, each record's first annotation is the time at which it starts."""
    signal = next((i for i, label in enumerate(labels) if label in _ANNOTATIONS), None)
    if signal is None:
        draft.notes.warn("The file may have gaps but gives no times; it was read as continuous.")
        return {}
    stamps = (_ONSET.match(row.tobytes()) for row in records.raw(signal)[:, :64])
    onsets = np.fromiter((float(stamp[0]) if stamp else np.nan for stamp in stamps), float)
    lost = np.diff(onsets) - count / draft.sfreq
    broken = np.flatnonzero(~(np.abs(lost) < 0.5 / draft.sfreq))
    limits.check_breaks(broken.size)
    return {(int(record) + 1) * count: float(lost[record]) for record in broken}
