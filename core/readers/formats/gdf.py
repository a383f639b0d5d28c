"""GDF 1 and 2, decoded by MNE.

MNE takes a unit that it does not know for volts, sizes its arrays by what the header claims, and
trips on fields that do not concern us. So the header is checked here, and MNE is handed whole
records under a copy that keeps only what scales them. Units are applied afterwards.
"""

import io
import re
import struct
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...common.arrays import FloatArray
from ...common.errors import UnreadableRecording
from ...signal import limits
from ...signal.recording import Hints, Recording
from ..binary.records import INT24, Records
from ..channels.columns import Column
from ..common.quiet import quietly
from ..common.text import decode_field
from ..common.upload import Upload
from ..draft import Draft

_BLOCK = 256
_VERSION = re.compile(rb"GDF (\d\.\d\d)")
_TYPES = {1: "i1", 2: "u1", 3: "<i2", 4: "<u2", 5: "<i4", 6: "<u4", 7: "<i8", 8: "<u8"}
_TYPES |= {16: "<f4", 17: "<f8", 279: INT24}
_UNIT_CODES = {4256: "V", 4274: "mV", 4275: "uV", 4276: "nV"}
_SECOND_LAYOUT = 1.9
_DURATION_AS_FLOAT = 2.21
_PIECE_BYTES = 2**22
_NO_EVENTS = b"\x01" + bytes(7)


def recognises(data: bytes) -> bool:
    return _VERSION.match(data) is not None


def read(upload: Upload, hints: Hints) -> Recording:
    header = _Header(upload.data)
    counts, codes = header.field(216, "<u4").tolist(), header.field(220, "<u4").tolist()
    if not set(codes) <= set(_TYPES):
        raise UnreadableRecording("The GDF file stores samples in an unknown type. Export as EDF.")
    records = Records(upload.data, header.end, counts, [_TYPES[code] for code in codes])
    columns = [
        Column(decode_field(label), unit, None if count else False, count)
        for label, unit, count in zip(header.field(0, "S16"), header.units(), counts, strict=True)
    ]
    draft = Draft("GDF", columns, hints)
    records.reconcile(header.n_records, draft.notes, has_trailer=True)
    count, duration = counts[draft.eeg.indexes[0]], header.record_seconds()
    draft.set_rate(count / duration if duration > 0 else None, count * len(records))
    ranges = header.ranges()[:, draft.eeg.indexes]
    spans = ranges[1::2] - ranges[::2]
    is_uniform = len(set(codes)) == len(set(counts)) == 1 and _TYPES[codes[0]] != INT24
    if is_uniform and np.isfinite(spans).all() and spans.all():
        return draft.finish(_by_mne(header, records, count, draft))
    # MNE refuses 24-bit or mixed types, and resamples mixed rates. Version 0.1.0 read such files,
    # and their records are EDF's.
    draft.notes.warn(
        "MNE cannot decode this GDF file as it is stored, so eegauth's fallback did, which is "
        "tested only on built files. Check the signal's size, or export as EDF."
    )
    return draft.finish(records.physical(draft.eeg.indexes, ranges, draft.notes))


def _by_mne(header: "_Header", records: Records, count: int, draft: Draft) -> FloatArray:
    import mne

    samples, done = draft.empty(count * len(records)), 0
    for piece in records.pieces(_PIECE_BYTES):
        file = io.BytesIO(header.bare(len(piece)) + piece.tobytes() + _NO_EVENTS)
        with quietly():
            raw = mne.io.read_raw_gdf(file, stim_channel=None, preload=True, verbose="critical")
        samples[:, done : done + raw.n_times] = raw[list(draft.eeg.indexes)][0]
        done += raw.n_times
    return samples


class _Header:
    """Each field is stored for all the signals before the next field begins."""

    def __init__(self, data: bytes) -> None:
        self._data, self._version = data, float(data[4:8])
        self._is_first = self._version < _SECOND_LAYOUT
        (self._n,) = struct.unpack_from("<I" if self._is_first else "<H", data, 252)
        limits.check_columns(self._n)
        (length,) = struct.unpack_from("<q" if self._is_first else "<H", data, 184)
        self.end = max(length * (1 if self._is_first else _BLOCK), _BLOCK * (self._n + 1))
        (self.n_records,) = struct.unpack_from("<q", data, 236)

    def field(self, offset: int, dtype: str) -> NDArray[Any]:
        return np.frombuffer(self._data, dtype, self._n, _BLOCK + offset * self._n)

    def units(self) -> list[str]:
        if self._is_first:
            return [decode_field(unit) for unit in self.field(96, "S8")]
        coded = zip(self.field(102, "<u2").tolist(), self.field(96, "S6"), strict=True)
        return [_UNIT_CODES.get(code) or decode_field(text) for code, text in coded]

    def ranges(self) -> FloatArray:
        digital = "<i8" if self._is_first else "<f8"
        fields = (104, "<f8"), (112, "<f8"), (120, digital), (128, digital)
        return np.array([self.field(*field) for field in fields])

    def record_seconds(self) -> float:
        (seconds,) = struct.unpack_from("<d", self._data, 244)
        # Some writers kept the fraction after the format had moved on; as a float it is all but 0.
        if self._version >= _DURATION_AS_FLOAT and seconds > 1e-9:
            return float(seconds)
        numerator, denominator = struct.unpack_from("<II", self._data, 244)
        return numerator / denominator if denominator else 0.0

    def bare(self, n_records: int) -> bytes:
        """Ranges, counts and types alone, with numbers for labels and a second for each record."""
        n = self._n
        version = b"GDF 1.25" if self._is_first else b"GDF 2.10"  # later ones fail from memory
        header = bytearray(version.ljust(_BLOCK * (n + 1), b"\0"))
        struct.pack_into("<q", header, 184, len(header) if self._is_first else n + 1)
        struct.pack_into("<qIII", header, 236, n_records, 1, 1, n)
        header[_BLOCK : _BLOCK + 16 * n] = b"".join(b"%-16d" % index for index in range(n))
        for start, end in ((104, 136), (216, 224)):
            kept = slice(_BLOCK + start * n, _BLOCK + end * n)
            header[kept] = self._data[kept]
        return bytes(header)
