"""Tables that have decimal commas in some columns and decimal points in others."""

import re
from collections.abc import Sequence
from itertools import zip_longest

import numpy as np

from ..common.text import as_utf8
from .cells import Dialect

_NUMBER = re.compile(r"[+-]?\d{0,20}(?:[.,'\s]\d{3}){0,6}([.,])\d+(?:e[+-]?\d+)?", re.I)
_MAY_BE_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_THOUSANDS = re.compile(rb"\.(?=\d{3}(?:\.\d{3}){0,5},\d)|,(?=\d{3}(?:,\d{3}){0,5}\.\d)")
_LEAST_STEP = 0.25
"""From row to row. EEG changes by more microvolts than this, and by fewer thousands of them."""
_COLUMNS_JUDGED = 64


def mixes_decimal_marks(lines: Sequence[str], dialect: Dialect) -> bool:
    text = "".join(lines)
    if "," in dialect.delimiter or "," not in text or "." not in text:
        return False
    rows = [[cell.strip() for cell in dialect.split(line)[:_COLUMNS_JUDGED]] for line in lines]
    return {".", ","} <= {_decimal_mark(column) for column in zip_longest(*rows, fillvalue="")}


def with_decimal_points(data: bytes) -> bytes:
    """A mark separates thousands only in a number that has the other mark after it."""
    return _THOUSANDS.sub(b"", as_utf8(data)).replace(b",", b".")


def _decimal_mark(column: Sequence[str]) -> str | None:
    for mark in ".,":
        cells = [c for c in column if (m := _NUMBER.fullmatch(c)) and m.start(1) == c.find(mark)]
        if len(cells) <= max(len(column) / 2, 2):
            continue
        if not all(map(_MAY_BE_THOUSANDS.fullmatch, cells)):
            return mark
        steps = np.abs(np.diff([float(cell.replace(",", ".")) for cell in cells]))
        return mark if np.median(steps) >= _LEAST_STEP else None
    return None
