"""Numbers in delimited text, as programs, people and spreadsheets write them."""

import csv
import re
import unicodedata
from dataclasses import dataclass

import numpy as np

from ...common.arrays import FloatArray
from ...common.errors import UnreadableRecording

WHITESPACE = " "
COMMA_SPACE = ", "
"""OpenBCI's GUI keeps this delimiter where the locale writes decimal commas."""
AMBIGUOUS_COMMAS = (
    "If commas are both decimal marks and separators, the numbers are ambiguous: "
    "export with decimal points, or with semicolons between cells."
)

_MISSING = re.compile(r"|na|n/a|n\.a\.|null|none|nil|[-–—.?]+|#[\w/]+[!?]?|<na>|nat|\\n", re.I)
_COMMENT = re.compile(r"\t*@|[ \"]*(?:%|@|//|#(?![A-Z/0]+[!?]|N/A))")  # not Excel's #VALUE!
_CLOCK = re.compile(
    r"(?:^|[\sT_])(\d{1,2}):(\d\d)(?::(\d\d))?(?:[.,:](\d+))?(?:\s*([ap])\.?m)?", re.I
)
_GROUPED = {
    ".": re.compile(r"[+-]?[1-9]\d{0,2}(?:[,' ]\d{3})+(?:\.\d*)?"),
    ",": re.compile(r"[+-]?[1-9]\d{0,2}(?:[.' ]\d{3})+(?:,\d*)?"),
}
_TYPOGRAPHY = str.maketrans("−’", "-'", "\ufeff\u200b\0\x1a")


@dataclass(frozen=True)
class Dialect:
    delimiter: str
    decimal: str = "."

    def cells(self, line: str) -> list[str]:
        if self.delimiter == COMMA_SPACE:
            return line.split(COMMA_SPACE)
        if '"' in line:
            spaced = line.strip() if self.delimiter == WHITESPACE else line
            return next(csv.reader([spaced], delimiter=self.delimiter, skipinitialspace=True))
        return line.split(None if self.delimiter == WHITESPACE else self.delimiter)

    def split(self, line: str) -> list[str]:
        """The cells of a line, without the empty ones at its end."""
        cells = self.cells(line)
        while cells and not cells[-1].strip():
            cells.pop()
        return cells

    def number(self, cell: str) -> float | None:
        """NaN for a cell that says its value is missing; None for any other text."""
        if not cell:
            return np.nan
        if self.decimal == "." or "." not in cell:
            try:
                return float(cell.replace(self.decimal, "."))
            except ValueError:
                pass
        cell = unicodedata.normalize("NFKC", cell).translate(_TYPOGRAPHY).strip().strip("'\"=")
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

    def is_word(self, cell: str) -> bool:
        return self.number(cell) is None and clock_seconds(cell) is None

    def numbers(self, text: str, where: str, n_before: int) -> FloatArray:
        """A part of a line that must hold nothing but numbers."""
        numbers = [self.number(cell) for cell in self.cells(text)] if text else []
        if None in numbers:
            raise UnreadableRecording(
                f"In {where}, value {n_before + numbers.index(None) + 1} is not a number with "
                f"'{self.decimal}' as its decimal mark. Correct it."
            )
        return np.array(numbers, float)


def is_comment(line: str) -> bool:
    return _COMMENT.match(line) is not None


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
