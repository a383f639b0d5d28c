"""MATLAB's level 5 MAT-files, read lazily and within bounds.

SciPy's reader builds every variable at the size that it claims, and can crash the process on a
damaged file. This one makes views of the bytes, and only of the fields that are asked for.
"""

import math
import struct
import zlib
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...common.errors import TooLarge
from ...signal import limits

_HEADER_BYTES = 128
_MATRIX, _COMPRESSED = 14, 15
_STRUCT_CLASS, _CHARACTER_CLASS = 2, 4
_NUMBER_TYPES = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8"}
_NUMBER_TYPES |= {12: "i8", 13: "u8", 16: "u1", 17: "u2", 18: "u4"}
_MAX_VARIABLES = 256
_MAX_FIELDS = 2**20
_MAX_TEXT = 1024
_BLOCK = 2**12


class Matrix:
    """One MATLAB value: numbers, text or an array of structs."""

    def __init__(self, content: memoryview, order: str) -> None:
        self._content, self._order = content, order
        self.name, self._class = "", 0
        self.shape: tuple[int, ...] = (0, 0)
        if len(content):
            elements = _elements(content, order)
            self._class = struct.unpack_from(f"{order}I", next(elements)[1])[0] & 0xFF
            self.shape = tuple(np.frombuffer(next(elements)[1][:32], f"{order}i4").tolist())
            self.name = str(next(elements)[1][:64], "latin-1")

    @property
    def is_text(self) -> bool:
        return self._class == _CHARACTER_CLASS

    def numbers(self) -> NDArray[Any]:
        """Flat, in MATLAB's order: the first index runs fastest."""
        kind, values = next(self._body(), (0, memoryview(b"")))
        if kind not in _NUMBER_TYPES or self._class == _STRUCT_CLASS:
            return np.empty(0)
        return np.frombuffer(values, self._order + _NUMBER_TYPES[kind])

    def text(self) -> str:
        return "".join(map(chr, self.numbers()[:_MAX_TEXT].tolist())) if self.is_text else ""

    def structs(self, *wanted: str) -> Iterator[dict[str, "Matrix"]]:
        """The wanted fields of each struct in the array."""
        if self._class != _STRUCT_CLASS:
            return
        body = self._body()
        (width,) = struct.unpack_from(f"{self._order}i", next(body)[1])
        packed = next(body)[1]
        if len(packed) // max(width, 1) * max(math.prod(self.shape), 1) > _MAX_FIELDS:
            raise TooLarge(f"The MAT-file has a struct of over {_MAX_FIELDS:,} fields.")
        names = [
            n.partition(b"\0")[0].decode("latin-1") for n in np.frombuffer(packed, f"S{width}")
        ]
        for _ in range(math.prod(self.shape) if names else 0):
            fields = [(name, next(body)[1]) for name in names]
            yield {name: Matrix(value, self._order) for name, value in fields if name in wanted}

    def _body(self) -> Iterator[tuple[int, memoryview]]:
        elements = _elements(self._content, self._order)
        for _ in range(3):  # flags, shape, name
            next(elements, None)
        return elements


def variables(data: bytes) -> dict[str, Matrix]:
    order = "<" if data[_HEADER_BYTES - 2 : _HEADER_BYTES] == b"IM" else ">"
    found: dict[str, Matrix] = {}
    unpacked = 0
    for count, (kind, content) in enumerate(_elements(memoryview(data)[_HEADER_BYTES:], order)):
        if count == _MAX_VARIABLES:
            raise TooLarge(f"The MAT-file has over {_MAX_VARIABLES} variables.")
        if kind == _COMPRESSED:
            size = _inflated_size(content, unpacked, limits.unpacked_limit(len(data)))
            unpacked += size
            kind, content = next(
                _elements(memoryview(zlib.decompress(content, bufsize=size)), order)
            )
        if kind == _MATRIX:
            matrix = Matrix(content, order)
            found[matrix.name] = matrix
    return found


def _inflated_size(compressed: memoryview, spent: int, limit: int) -> int:
    """Measured before anything is kept, so that a bomb costs no memory."""
    inflater, size = zlib.decompressobj(), 0
    for start in range(0, len(compressed), _BLOCK):
        size += len(inflater.decompress(compressed[start : start + _BLOCK]))
        limits.check_bytes(spent + size, limit, "Unpacked, the MAT-file")
        if inflater.eof:
            break
    return size


def _elements(data: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    start = 0
    while start + 8 <= len(data):
        kind, size = struct.unpack_from(f"{order}II", data, start)
        if kind >> 16:  # a small element shares eight bytes with its tag
            yield kind & 0xFFFF, data[start + 4 : start + 4 + min(kind >> 16, 4)]
            start += 8
            continue
        if start + 8 + size > len(data):
            raise ValueError("an element runs past the end of the file")
        yield kind, data[start + 8 : start + 8 + size]
        start += 8 + size + (0 if kind == _COMPRESSED else -size % 8)
