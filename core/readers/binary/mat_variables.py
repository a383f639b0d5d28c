"""Every array and text in a MAT-file, by its path, such as `data/trial/0`.

SciPy and h5py read it, in a child process.
"""

import io
import sys
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...common.arrays import Arrays
from ...common.errors import TooLarge
from ...signal import limits
from . import child, mat73

IS_EEGLAB = "#EEGLAB"
"""Marks the fields of an EEGLAB data set of version 7.3. No variable has this name."""

_MAX_ENTRIES = 2**14
_MAX_DEPTH = 4
_BOOKKEEPING = {"cfg", "history", "grad", "elec", "event", "urevent", "orig"}
_MEMORY_BYTES = 2**29
_MEMORY_PER_BYTE = 6

Entries = Iterator[tuple[str, NDArray[Any]]]


def variables(data: bytes) -> Arrays:
    return child.run_module(__name__, data)


def _extract(data: bytes) -> Arrays:
    if mat73.recognises(data):
        import h5py

        _bound_memory(len(data))
        file = h5py.File(io.BytesIO(data), "r")
        if fields := mat73.eeglab_fields(file, len(data)):
            return fields | {IS_EEGLAB: np.array(True)}
        entries = _from_hdf5("", file, [limits.unpacked_limit(len(data))])
    else:
        from scipy.io import loadmat

        _bound_memory(len(data))
        entries = _from_scipy("", loadmat(io.BytesIO(data)))
    found = {path[1:]: values for path, values in islice(entries, _MAX_ENTRIES + 1)}
    if len(found) > _MAX_ENTRIES:
        raise TooLarge(f"The MAT-file has over {_MAX_ENTRIES:,} arrays. Save the recording alone.")
    return found


def _bound_memory(n_bytes: int) -> None:
    """SciPy builds a cell array at whatever size it claims."""
    if sys.platform == "linux":
        import resource

        room = _MEMORY_BYTES + _MEMORY_PER_BYTE * limits.unpacked_limit(n_bytes)
        with suppress(ValueError):  # a lower limit is in force
            resource.setrlimit(resource.RLIMIT_DATA, (room, room))


def _is_wanted(path: str, name: str) -> bool:
    return path.count("/") < _MAX_DEPTH and name not in _BOOKKEEPING and name[:1] not in "_#"


def _from_scipy(path: str, value: Any) -> Entries:
    if isinstance(value, np.ndarray) and value.dtype.kind in "fiuU":
        yield path, value
        return
    children: Any = ()
    if isinstance(value, dict):
        children = value.items()
    elif isinstance(value, np.void) and value.dtype.names:
        children = ((name, value[name]) for name in value.dtype.names)
    elif isinstance(value, np.ndarray) and value.dtype.names and value.size == 1:
        yield from _from_scipy(path, value.flat[0])
    elif isinstance(value, np.ndarray) and value.dtype.hasobject:
        children = enumerate(value.ravel("F"))
    for name, inner in children:
        if _is_wanted(path, str(name)):
            yield from _from_scipy(f"{path}/{name}", inner)


def _from_hdf5(path: str, node: Any, room: list[int]) -> Entries:
    """`room` holds the bytes that may still be unpacked."""
    import h5py

    children: Any = ()
    if isinstance(node, h5py.Group):
        children = ((name, mat73.member(node, name)) for name in node if _is_wanted(path, name))
    elif node.attrs.get("MATLAB_empty"):
        return
    elif h5py.check_ref_dtype(node.dtype) is h5py.Reference:
        cells = mat73.values(node, _MAX_ENTRIES).ravel() if _is_wanted(path, "0") else ()
        children = enumerate(node.file[reference] for reference in cells)
    elif node.dtype.kind in "fiu":
        array = mat73.values(node, room[0] // node.dtype.itemsize).T
        room[0] -= array.nbytes
        if node.attrs.get("MATLAB_class") == b"char":
            rows = np.atleast_2d(array)[: limits.MAX_COLUMNS, :256]
            array = np.array(["".join(map(chr, row)) for row in rows])
        yield path, array
    for name, inner in children:
        yield from _from_hdf5(f"{path}/{name}", inner, room)


if __name__ == "__main__":
    child.serve(_extract)
