"""MAT-files of version 7.3, which are HDF5: guarded access, and EEGLAB's fields.

A damaged file can crash or hang the HDF5 library, so it runs in a child process.
"""

from typing import Any

import numpy as np

from ...common.arrays import Arrays
from ...common.errors import TooLarge
from ...signal import limits

_HDF5 = b"\x89HDF"
_HDF5_OFFSET = 512
_SAFE_FILTERS = {1, 2, 3}  # deflate, shuffle, checksum: any other is loaded as a plug-in
_MAX_CHUNK_BYTES = 2**26
_MAX_EVENTS = 2**16
_MAX_TEXT = 1024


def recognises(data: bytes) -> bool:
    return data.startswith(_HDF5, _HDF5_OFFSET)


def eeglab_fields(file: Any, n_bytes: int) -> Arrays:
    """Empty for another MAT-file."""
    import h5py

    eeg = member(file, "EEG") if "EEG" in list(file) else file
    if not isinstance(eeg, h5py.Group) or not {"data", "srate", "nbchan"} <= set(eeg):
        return {}
    fields = {
        name: values(member(eeg, name), 1).ravel()
        for name in ("nbchan", "pnts", "trials", "srate")
        if name in list(eeg)
    }
    stored = member(eeg, "data")
    if stored.attrs.get("MATLAB_class") == b"char":
        fields["data_file"] = np.array(_text(stored))
    else:
        limits.check_columns(stored.shape[-1])
        limits.check_size(
            min(stored.shape[-1], limits.MAX_CHANNELS), stored.size // stored.shape[-1]
        )
        most = limits.unpacked_limit(n_bytes) // 4
        fields["data"] = values(stored, most, np.float32).ravel()
    for name in ("labels", "type"):
        cells = _cells(eeg, "chanlocs", name, limits.MAX_COLUMNS)
        fields[name] = np.array([_text(cell) for cell in cells], np.str_)
    kinds, latencies = (_cells(eeg, "event", name, _MAX_EVENTS) for name in ("type", "latency"))
    events = zip(kinds, latencies, strict=False)
    boundaries = [values(at, 2).flat[0] for kind, at in events if _text(kind) == "boundary"]
    return fields | {"boundaries": np.array(boundaries, float)}


def member(group: Any, name: str) -> Any:
    """Soft and external links can lead to other files."""
    import h5py

    if not isinstance(group.get(name, getlink=True), h5py.HardLink):
        raise ValueError("not a plain member")
    return group[name]


def values(dataset: Any, most: int, dtype: Any = None) -> Any:
    properties = dataset.id.get_create_plist()
    filters = {properties.get_filter(i)[0] for i in range(properties.get_nfilters())}
    if dataset.external or dataset.is_virtual or filters - _SAFE_FILTERS:
        raise ValueError("stored outside the file")
    chunk = np.prod(dataset.chunks or 1, dtype=float) * dataset.dtype.itemsize
    if dataset.size > most or dataset.dtype.itemsize > 8 or chunk > _MAX_CHUNK_BYTES:
        raise TooLarge("The MAT-file has an array that is larger than a recording can be.")
    return (dataset.astype(dtype) if dtype else dataset)[()]


def _text(dataset: Any) -> str:
    if dataset.attrs.get("MATLAB_class") != b"char" or dataset.attrs.get("MATLAB_empty"):
        return ""
    return "".join(map(chr, values(dataset, _MAX_TEXT).ravel()))


def _cells(eeg: Any, struct: str, field: str, most: int) -> list[Any]:
    """One field of each struct in an array: references, or the value itself for a lone struct."""
    import h5py

    group = member(eeg, struct) if struct in list(eeg) else None
    if not isinstance(group, h5py.Group) or field not in list(group):
        return []
    dataset = member(group, field)
    if h5py.check_ref_dtype(dataset.dtype) is not h5py.Reference:
        return [dataset]
    return [eeg.file[reference] for reference in values(dataset, most).ravel()]
