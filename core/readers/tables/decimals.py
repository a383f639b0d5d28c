"""Tables that have decimal commas in some columns and decimal points in others."""

import re
from collections.abc import Sequence
from itertools import zip_longest

import numpy as np

from core.readers.tables.cells import Dialect

_NUMBER = re.compile(r"[+-]?\d*([.,])\d+(?:e[+-]?\d+)?", re.I)
_MAY_BE_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_BOTH_MARKS = re.compile(r"[+-]?\d+(?:\.[\d.]+,|,[\d,]+\.)\d+")
_LEAST_STEP = 0.25
"""From row to row. EEG changes by more microvolts than this, and by fewer thousands of them."""
_COLUMNS_JUDGED = 64


def mixes_decimal_marks(lines: Sequence[str], dialect: Dialect) -> bool:
    """Whether both marks are decimal marks, so that neither can separate thousands."""
    text = "".join(lines)
    if "," in dialect.delimiter or "," not in text or "." not in text:
        return False
    rows = [[cell.strip() for cell in dialect.split(line)[:_COLUMNS_JUDGED]] for line in lines]
    if any(_BOTH_MARKS.fullmatch(cell) for row in rows for cell in row):
        return False
    return {".", ","} <= {_decimal_mark(column) for column in zip_longest(*rows, fillvalue="")}


def _decimal_mark(column: Sequence[str]) -> str | None:
    for mark in ".,":
        cells = [cell for cell in column if (m := _NUMBER.fullmatch(cell)) and m[1] == mark]
        if len(cells) > max(len(column) / 2, 2):
            steps = np.abs(np.diff([float(cell.replace(",", ".")) for cell in cells]))
            is_ambiguous = all(map(_MAY_BE_THOUSANDS.fullmatch, cells))
            return None if is_ambiguous and np.median(steps) < _LEAST_STEP else mark
    return None
