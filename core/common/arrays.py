"""Named plain arrays: the only form in which signal, templates and models are stored.

Layout: the magic `EGA1`, a little-endian uint32 header length, a JSON header
`[[name, dtype, shape], ...]`, then each array's bytes in C order, all padded to 8 bytes.
Unlike `.npz` it loads in microseconds, and unlike a pickle it cannot run code.
"""

import json
import math
import struct
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

FloatArray = NDArray[np.floating[Any]]
Arrays = dict[str, NDArray[Any]]

_MAGIC = b"EGA1"
_ALIGNMENT = 8


def pack(arrays: Mapping[str, NDArray[Any]]) -> bytes:
    values = {name: np.asarray(value) for name, value in arrays.items()}
    if any(value.dtype.hasobject for value in values.values()):
        raise TypeError("only plain arrays can be stored")
    header = json.dumps([[name, v.dtype.str, v.shape] for name, v in values.items()]).encode()
    parts = [_MAGIC + struct.pack("<I", len(header)) + header]
    parts += [value.tobytes() for value in values.values()]
    return b"".join(part.ljust(_aligned(len(part)), b"\0") for part in parts)


def unpack(data: bytes) -> Arrays:
    """The arrays of `pack`, as read-only views of `data`."""
    if data[:4] != _MAGIC:
        raise ValueError("not a stored array bundle")
    end = 8 + struct.unpack_from("<I", data, 4)[0]
    arrays: Arrays = {}
    for name, dtype, shape in json.loads(data[8:end]):
        start = _aligned(end)
        arrays[name] = np.frombuffer(data, dtype, math.prod(shape), start).reshape(shape)
        end = start + arrays[name].nbytes
    return arrays


def nest(prefix: str, arrays: Arrays) -> Arrays:
    """Put `arrays` under `prefix`, so that several bundles can share one."""
    return {f"{prefix}/{name}": value for name, value in arrays.items()}


def unnest(prefix: str, arrays: Arrays) -> Arrays:
    start = f"{prefix}/"
    return {k.removeprefix(start): v for k, v in arrays.items() if k.startswith(start)}


def _aligned(size: int) -> int:
    return size + -size % _ALIGNMENT
