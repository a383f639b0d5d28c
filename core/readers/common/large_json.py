"""Parses JSON that may hold millions of samples, at a cost that the document cannot inflate.

A JSON library builds an object for every value and stops all other threads meanwhile. So a long
`samples` is cut out of the text, measured against the limits, and then parsed piece by piece.
"""

import json
import re
import secrets
from collections.abc import Iterator
from itertools import islice
from typing import Any

import numpy as np
import orjson

from ...common.arrays import FloatArray
from ...common.errors import TooLarge, UnreadableRecording
from ...signal import limits

_PIECE_BYTES = 2**16
_SMALL_BYTES = 2**18
_MAX_OTHER_BYTES = 4 * 2**20
_MAX_LISTS = 2**17
_MAX_SAMPLES_KEYS = 4

_SAMPLES = re.compile(rb'"samples"\s{0,999}:\s{0,999}\[')
_ROW_START = re.compile(rb"\s{0,999}\[")
_AFTER_ROW = re.compile(rb"\s{0,999}([,\]])")
NUMBER_TYPES = {int, float, type(None)}
SHAPE = "`samples` must be a list of channels, each a list of numbers (null where missing)."

Span = tuple[int, int]


def parse_json(data: bytes) -> Any:
    """The document, with a long `samples` as a 2-D array. Raises ValueError if it is not JSON."""
    if len(data) <= _SMALL_BYTES:
        return _loads(data)
    # An object inside the document may have a member of the same name.
    for opening in islice(_SAMPLES.finditer(data), _MAX_SAMPLES_KEYS):
        rows, end = _find_rows(data, opening.end())
        start = opening.end() - 1
        if not rows or len(data) - (end - start) > _MAX_OTHER_BYTES:
            continue
        mark = secrets.token_hex(8)
        document = _parse_rest(b'%b"%b"%b' % (data[:start], mark.encode(), data[end:]))
        if isinstance(document, dict) and document.get("samples") == mark:
            return document | {"samples": _matrix(data, rows, document.get("sfreq"))}
    return _parse_rest(data)


def _loads(text: bytes) -> Any:
    try:
        return orjson.loads(text)
    except orjson.JSONDecodeError:
        pass
    try:
        # Slower, but it takes the NaN that Python writes for a lost sample, and a BOM.
        return json.loads(text)
    except RecursionError:
        raise ValueError("it is nested too deeply") from None


def _parse_rest(text: bytes) -> Any:
    if len(text) > _MAX_OTHER_BYTES or text.count(b"[") + text.count(b"{") > _MAX_LISTS:
        raise TooLarge(
            f"Apart from its samples, JSON may hold {_MAX_OTHER_BYTES >> 20} MiB and "
            f"{_MAX_LISTS:,} lists or objects. {SHAPE}"
        )
    return _loads(text)


def _find_rows(data: bytes, position: int) -> tuple[list[Span], int]:
    """What lies inside each inner list, and where the outer one ends. No rows: another shape."""
    rows: list[Span] = []
    while opened := _ROW_START.match(data, position):
        close = data.find(b"]", opened.end())
        if close <= opened.end() or not (after := _AFTER_ROW.match(data, close + 1)):
            break
        rows.append((opened.end(), close))
        if len(rows) > _MAX_LISTS:
            raise TooLarge(f"`samples` has over {_MAX_LISTS:,} lists. Send one list a channel.")
        position = after.end()
        if after[1] == b"]":
            return rows, position
    return [], position


def _matrix(data: bytes, rows: list[Span], sfreq: object) -> FloatArray:
    length, *other_lengths = {data.count(b",", *row) + 1 for row in rows}
    if other_lengths:
        raise UnreadableRecording("The channels in `samples` differ in length.")
    # Samples sent in rows are the reader's to explain, so either side may be the channels.
    n_columns, n_samples = sorted((len(rows), length))
    limits.check_columns(n_columns)
    limits.check_size(1, n_samples)
    if isinstance(sfreq, int | float) and 0 < sfreq < 1e9:
        limits.check_signal(1, n_samples, sfreq)
    matrix = np.empty((len(rows), length))
    for target, row in zip(matrix, rows, strict=True):
        filled = 0
        for piece in _pieces(data, *row):
            numbers = _numbers(piece)
            target[filled : filled + len(numbers)] = numbers
            filled += len(numbers)
        if filled != length:
            raise UnreadableRecording(SHAPE)
    return matrix


def _pieces(data: bytes, start: int, end: int) -> Iterator[bytes]:
    while end - start > _PIECE_BYTES:
        comma = data.rfind(b",", start, start + _PIECE_BYTES)
        if comma < 0:
            raise UnreadableRecording(SHAPE)
        yield data[start:comma]
        start = comma + 1
    yield data[start:end]


def _numbers(piece: bytes) -> FloatArray:
    try:
        values = _loads(b"[%b]" % piece)
        if set(map(type, values)) <= NUMBER_TYPES:
            return np.array(values, float)
    except (ValueError, OverflowError):
        pass
    raise UnreadableRecording(SHAPE)
