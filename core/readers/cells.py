"""Numbers in delimited text, as programs, people and spreadsheets write them."""

import csv
import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from core.arrays import FloatArray

COMMENT_MARKS = ("#", "%", "//")
WHITESPACE = " "
COMMA_SPACE = ", "
"""OpenBCI's GUI keeps this delimiter where the locale writes decimal commas."""

_MISSING = re.compile(r"|na|n/a|n\.a\.|null|none|nil|[-–—.?]+|#[\w/]+[!?]?|<na>|nat|\\n", re.I)
_CLOCK = re.compile(
    r"(?:^|[\sT_])(\d{1,2}):(\d\d)(?::(\d\d))?(?:[.,:](\d+))?(?:\s*([ap])\.?m)?", re.I
)
_GROUPED = {
    ".": re.compile(r"[+-]?[1-9]\d{0,2}(?:[,' ]\d{3})+(?:\.\d*)?"),
    ",": re.compile(r"[+-]?[1-9]\d{0,2}(?:[.' ]\d{3})+(?:,\d*)?"),
}
_TYPOGRAPHY = str.maketrans(
    {
        "−": "-",
        "\xa0": " ",
        "\u202f": " ",
        "’": "'",
        "\ufeff": "",
        "\u200b": "",
        "\0": "",
        "\x1a": "",
    }
)
_SLICE = 2**20


@dataclass(frozen=True)
class Dialect:
    delimiter: str
    decimal: str = "."

    def split(self, line: str) -> list[str]:
        """The cells of a line, without the empty ones at its end."""
        if self.delimiter == COMMA_SPACE:
            cells = line.split(COMMA_SPACE)
        elif '"' in line:
            spaced = line.strip() if self.delimiter == WHITESPACE else line
            cells = next(csv.reader([spaced], delimiter=self.delimiter, skipinitialspace=True))
        else:
            cells = line.split(None if self.delimiter == WHITESPACE else self.delimiter)
        while cells and not cells[-1].strip():
            cells.pop()
        return cells

    def number(self, cell: str) -> float | None:
        """NaN for a cell that says its value is missing; None for any other text."""
        if self.decimal == "." or "." not in cell:
            try:
                return float(cell.replace(self.decimal, "."))
            except ValueError:
                pass
        cell = cell.translate(_TYPOGRAPHY).strip().strip("'\"=")
        if _MISSING.fullmatch(cell):
            return np.nan
        if _GROUPED[self.decimal].fullmatch(cell):
            cell = re.sub(rf"[^\d+\-{self.decimal}]", "", cell)
        elif self.decimal == "," and "." in cell:
            return None
        try:
            return float(cell.replace(self.decimal, "."))
        except ValueError:
            return None

    def value(self, cell: str) -> float:
        """A number or a time of day, else NaN: for columns beside the EEG."""
        number = clock_seconds(cell) if ":" in cell else self.number(cell)
        if number is None and self.decimal == ",":
            number = Dialect(self.delimiter).number(cell)
        return np.nan if number is None else number

    def long_row(self, line: str) -> Iterator[FloatArray | None]:
        """A line of any length, piece by piece; None for a piece that holds text."""
        start = 0
        line = line.rstrip(f"{self.delimiter} \n")
        while start < len(line):
            end = line.find(self.delimiter, start + _SLICE)
            end = len(line) if end < 0 else end
            cells = self.split(f"{line[start:end]}{self.delimiter}0")[:-1]  # keeps empty ends
            numbers = [self.number(cell) for cell in cells]
            yield None if None in numbers else np.array(numbers, float)
            start = end + len(self.delimiter)


def clock_seconds(cell: str) -> float | None:
    """Seconds since midnight; or since the hour, for the `mm:ss.f` that Excel leaves."""
    match = _CLOCK.search(cell[:64])
    if not match:
        return None
    first, second, third, fraction, half = match.groups()
    if third is None and fraction:
        first, second, third = "0", first, second
    hours = int(first) % 12 + 12 * (half.lower() == "p") if half else int(first)
    return hours * 3600 + int(second) * 60 + int(third or 0) + float(f"0.{fraction or 0}")
