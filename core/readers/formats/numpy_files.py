"""NumPy's .npy and .npz, never unpickled. An .npz arrives here unpacked, as its .npy members."""

import io
import math
from typing import Any

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from ...common.errors import UnreadableRecording
from ...signal import limits
from ...signal.recording import Hints, Recording
from ..common.upload import Upload
from ..layouts.arrays import KEYS, channels_first
from ..layouts.conversion import read_table
from ..tables.table import ArrayTable
from .json_samples import description


def recognises(data: bytes) -> bool:
    return data.startswith(npy.MAGIC_PREFIX)


def read(upload: Upload, hints: Hints) -> Recording:
    members = {p.path.stem: p.data for p in (upload.main, *upload.others) if recognises(p.data)}
    found = {
        field: _load(members[key])
        for field, keys in KEYS.items()
        for key in reversed(keys)
        if key in members and (len(members) > 1 or field == "samples")
    }
    samples = found.pop("samples") if "samples" in found else _only_matrix(list(members.values()))
    names, unit, sfreq = description({field: _plain(array) for field, array in found.items()})
    if samples.dtype.names and samples.ndim == 1:
        names, columns = list(samples.dtype.names), [samples[name] for name in samples.dtype.names]
    else:
        columns = list(channels_first(samples, len(names)))
    if any(column.ndim != 1 or column.dtype.kind not in "fiu" for column in columns):
        raise UnreadableRecording("The array must hold real numbers.")
    table = ArrayTable(columns, names, f"unit: {unit}")
    return read_table(table, hints, "NumPy", sfreq)


def _header(data: bytes) -> tuple[tuple[int, ...], bool, np.dtype[Any], int]:
    stream = io.BytesIO(data)
    version = npy.read_magic(stream)
    read_header = npy.read_array_header_1_0 if version == (1, 0) else npy.read_array_header_2_0
    return *read_header(stream), stream.tell()


def _load(data: bytes) -> NDArray[Any]:
    """A view of the bytes: `np.load` would allocate whatever size the header claims."""
    shape, fortran_order, dtype, start = _header(data)
    if dtype.hasobject:
        raise UnreadableRecording(
            "The file holds pickled Python objects, which are never loaded. Save plain arrays."
        )
    count = math.prod(shape)
    if (
        count < 1
        or min(shape, default=1) < 1
        or not 0 < count * dtype.itemsize <= len(data) - start
    ):
        raise UnreadableRecording("The array is empty, or holds less than its header says.")
    return np.frombuffer(data, dtype, count, start).reshape(
        shape, order="F" if fortran_order else "C"
    )


def _only_matrix(members: list[bytes]) -> NDArray[Any]:
    matrices = [data for data in members if len(members) == 1 or len(_header(data)[0]) > 1]
    if len(matrices) != 1:
        raise UnreadableRecording("It is unclear which array is the EEG. Name it `samples`.")
    return _load(matrices[0])


def _plain(array: NDArray[Any]) -> Any:
    limits.check_columns(array.size)
    return (array.astype(str) if array.dtype.kind == "S" else array).squeeze().tolist()
