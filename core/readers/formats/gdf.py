"""GDF 1 and 2: EDF's records under a binary header.

Decoded here, and checked against MNE in the tests: MNE takes any unit that it does not know for
volts, and sizes its arrays by what the header claims.
"""

import re
import struct
from typing import Any

import numpy as np
from numpy.typing import NDArray

from core.common.errors import UnreadableRecording
from core.readers.binary.records import INT24, Records
from core.readers.common.channels import Column
from core.readers.common.draft import Draft
from core.readers.common.text import decode_field
from core.readers.common.upload import Upload
from core.signal import limits
from core.signal.recording import Hints, Recording

_BLOCK = 256
_VERSION = re.compile(rb"GDF (\d\.\d\d)")
_TYPES = {1: "i1", 2: "u1", 3: "<i2", 4: "<u2", 5: "<i4", 6: "<u4", 7: "<i8", 8: "<u8"}
_TYPES |= {16: "<f4", 17: "<f8", 279: INT24}
_UNIT_CODES = {4256: "V", 4274: "mV", 4275: "uV", 4276: "nV"}
_SECOND_LAYOUT = 1.9
_DURATION_AS_FLOAT = 2.21


def recognises(data: bytes) -> bool:
    return _VERSION.match(data) is not None


def read(upload: Upload, hints: Hints) -> Recording:
    data = upload.data
    version = float(data[4:8])
    is_first = version < _SECOND_LAYOUT
    (n_signals,) = struct.unpack_from("<I" if is_first else "<H", data, 252)
    limits.check_columns(n_signals)
    (length,) = struct.unpack_from("<q" if is_first else "<H", data, 184)
    start = max(length * (1 if is_first else _BLOCK), _BLOCK * (n_signals + 1))

    def field(offset: int, dtype: str) -> NDArray[Any]:
        return np.frombuffer(data, dtype, n_signals, _BLOCK + offset * n_signals)

    units = [decode_field(unit) for unit in field(96, "S8" if is_first else "S6")]
    if not is_first:
        units = [
            _UNIT_CODES.get(c, u) for c, u in zip(field(102, "<u2").tolist(), units, strict=True)
        ]
    counts, codes = field(216, "<u4").tolist(), field(220, "<u4").tolist()
    if not set(codes) <= set(_TYPES):
        raise UnreadableRecording("The GDF file stores samples in an unknown type. Export as EDF.")
    records = Records(data, start, counts, [_TYPES[code] for code in codes])
    columns = [
        Column(decode_field(label), unit, None if count else False, count)
        for label, unit, count in zip(field(0, "S16"), units, counts, strict=True)
    ]
    draft = Draft("GDF", columns, hints)
    records.reconcile(struct.unpack_from("<q", data, 236)[0], draft.notes, has_trailer=True)
    count, duration = counts[draft.eeg.indexes[0]], _record_seconds(data, version)
    draft.settle(count / duration if duration > 0 else None, count * len(records))
    digital = "<i8" if is_first else "<f8"
    ranges = np.array(
        [field(104, "<f8"), field(112, "<f8"), field(120, digital), field(128, digital)]
    )
    return draft.finish(
        records.physical(draft.eeg.indexes, ranges[:, draft.eeg.indexes], draft.notes)
    )


def _record_seconds(data: bytes, version: float) -> float:
    (seconds,) = struct.unpack_from("<d", data, 244)
    # Some writers kept the fraction after the format had moved on; as a float it is all but 0.
    if version >= _DURATION_AS_FLOAT and seconds > 1e-9:
        return float(seconds)
    numerator, denominator = struct.unpack_from("<II", data, 244)
    return numerator / denominator if denominator else 0.0
