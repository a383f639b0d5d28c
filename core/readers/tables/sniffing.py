"""How a text table is laid out, judged from its first lines."""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...common.errors import UnreadableRecording
from ...signal.electrodes import canonical_name, channel_number, tidy
from ..channels.labels import is_other_signal
from ..common.units import parse_unit, split_unit
from .cells import COMMA_SPACE, WHITESPACE, Dialect, clock_seconds, is_comment
from .listed_headings import listed_headings

_DELIMITERS = ("\t", ";", ",", "|", WHITESPACE)
_FEW_NUMBERED = (["0"], ["", "0"], ["0", "1"])
_SPARE_TEXT_COLUMNS = 3
_LINES_JUDGED = 24
_CHARACTERS_JUDGED = 2000
_CLOCK_TEXT = re.compile(r"(?:\d+[-./]\d+[-./]\d+[ T])?\d+:\d\d[\d:.,]*")


class Line:
    def __init__(self, number: int, text: str, dialect: Dialect) -> None:
        self.number, self.text, self._dialect = number, text, dialect
        self.is_comment = is_comment(text)

    @cached_property
    def cells(self) -> list[str]:
        text = self.text.lstrip("#%") if self.is_comment else self.text
        return [cell.strip() for cell in self._dialect.split(text)]

    @cached_property
    def numbers(self) -> list[float | None]:
        return [self._dialect.number(cell) for cell in self.cells]

    @cached_property
    def words(self) -> list[str]:
        pairs = zip(self.cells, self.numbers, strict=True)
        return [cell for cell, number in pairs if number is None and clock_seconds(cell) is None]

    @cached_property
    def n_numbers(self) -> int:
        return sum(map(bool, self.cells)) - len(self.words)

    @cached_property
    def sites(self) -> list[str]:
        return [word for word in self.words if canonical_name(split_unit(tidy(word))[0])]

    def counts_columns(self) -> bool:
        """pandas heads unnamed columns 0, 1, 2..."""
        numbers = [n for cell, n in zip(self.cells, self.numbers, strict=True) if cell.isdigit()]
        return (
            len(numbers) == self.n_numbers
            and len(self.cells) >= 3
            and len(numbers) >= 2
            and numbers[0] in (0, 1)
            and bool((np.diff(np.array(numbers, float)) == 1).all())
        )


@dataclass(frozen=True)
class Outline:
    labels: list[str]
    preamble: str
    rows: list[Line]
    """The first rows of data."""


def sniff_dialect(lines: list[str]) -> Dialect:
    """The delimiter that leaves the largest share of numbers, and the decimal mark among them."""
    body = [line for line in lines if not is_comment(line) and re.search(r"\d", line)]
    body = [line[:_CHARACTERS_JUDGED] for line in body[len(body) // 2 :]]
    body = body[:: len(body) // _LINES_JUDGED + 1]
    text = _CLOCK_TEXT.sub("0", "\n".join(body))
    if (
        ", " in text
        and re.search(r"\d,\d", text)
        and not re.search(r"\d\.\d|,\d+,\d|[;\t\"]", text)
    ):
        return Dialect(COMMA_SPACE, ",")
    if lines and canonical_name(lines[0]) and "," not in lines[0]:  # one column
        delimiter = ";"
    else:
        delimiter = max(_DELIMITERS, key=lambda delimiter: _share_of_numbers(body, delimiter))
    cells = [cell.strip() for line in body for cell in Dialect(delimiter).split(line)]
    return Dialect(delimiter, _decimal_mark(cells))


def _share_of_numbers(lines: list[str], delimiter: str) -> float:
    dialects = Dialect(delimiter), Dialect(delimiter, ",")
    rows = [row for line in lines if len(row := dialects[0].split(line)) > 1]
    cells = [cell for row in rows for cell in row if cell.strip()]
    if 2 * len(rows) <= len(lines) or not cells:
        return 0.0
    return sum(any(d.number(cell) is not None for d in dialects) for cell in cells) / len(cells)


def _decimal_mark(cells: list[str]) -> str:
    """Each cell votes for the mark under which alone it is a number; 1,234 abstains."""
    point, comma = Dialect(";"), Dialect(";", ",")
    marked = [cell for cell in cells if "," in cell or "." in cell]
    votes = sum((comma.number(c) is not None) - (point.number(c) is not None) for c in marked)
    if votes:
        return "," if votes > 0 else "."
    return (
        "," if sum(("," in cell) - ("." in cell) for cell in marked if ":" not in cell) > 0 else "."
    )


def outline(lines: list[Line], legacy: bool) -> Outline:
    """Find the headings and the data, past any title, comment, blank and unit rows."""
    numeric = [line for line in lines if line.n_numbers and not line.is_comment]
    typical = sorted(numeric[len(numeric) // 2 :], key=lambda line: line.n_numbers)
    usual = typical[len(typical) // 2] if typical else None
    if usual is None or len(usual.words) > usual.n_numbers + _SPARE_TEXT_COLUMNS:
        raise _no_samples()
    named = (line for line in lines if _names_sites(line, usual))
    header = max(named, key=lambda line: len(line.sites), default=None)
    start = header.number if header else 0
    rows = [line for line in numeric if line.number > start and _is_like(line, usual)]
    while header is None and len(rows) > 1 and 2 * len(rows[0].cells) < len(usual.cells):
        rows.pop(0)  # a date or a number as the title
    if header is None and (rows[0].counts_columns() or _numbers_few_columns(rows)):
        header = rows.pop(0)
    if not rows:
        raise _no_samples()
    above = [line for line in lines if line.number < rows[0].number]
    header = header or next(
        (line for line in above[::-1] if _is_header(line, len(usual.cells))), None
    )
    preamble = "\n".join(line.text for line in above)
    has_row = header is not None and not header.is_comment and ":" not in header.cells[0]
    listed = listed_headings(preamble, len(usual.cells), has_row, legacy)
    return Outline(listed or (_with_units(header, above) if header else []), preamble, rows)


def _names_sites(line: Line, usual: Line) -> bool:
    """Whether a line heads columns with electrodes, and is not a note such as `Reference,Cz`."""
    fewest = 2 if 2 * len(line.cells) < len(usual.cells) else 1
    return len(line.words) > max(len(usual.words), line.n_numbers) and len(line.sites) >= fewest


def _is_like(line: Line, usual: Line) -> bool:
    """Whether a line is a row of data, even with a spoilt cell, and not `Rate,250`."""
    enough = max(2, min(usual.n_numbers - 1, 0.8 * usual.n_numbers))
    return len(line.words) <= len(usual.words) or line.n_numbers >= enough


def _numbers_few_columns(rows: list[Line]) -> bool:
    """pandas' headings for one or two columns could be samples, unless those have decimals."""
    below = [row.cells[-1] for row in rows[1:]]
    return rows[0].cells in _FEW_NUMBERED and not any(c.lstrip("-").isdigit() for c in below)


def _no_samples() -> UnreadableRecording:
    return UnreadableRecording(
        "The file holds no rows of numbers: it is not an EEG recording, or has no samples."
    )


def _is_header(line: Line, n_cells: int) -> bool:
    if line.counts_columns():
        return True
    labels = [split_unit(tidy(word))[0] for word in line.words]
    known = sum(channel_number(label) is not None or is_other_signal(label) for label in labels)
    if _units(line) or any(len(word) > 64 or re.search(r"=|:\s", word) for word in line.words):
        return False
    if not line.is_comment and known == len(line.cells) > 1:
        return True
    if line.is_comment or n_cells <= 2:  # easily confused with a title
        return len(line.cells) == n_cells and 2 * known >= n_cells and len(labels) >= n_cells - 1
    return len(labels) > line.n_numbers and (2 * len(labels) > n_cells or known >= 2)


def _units(line: Line) -> list[str]:
    units = [parse_unit(cell.strip("()[]")) or "" for cell in line.cells]
    return units if 2 * sum(map(bool, units)) >= max(len(line.words), 1) else []


def _with_units(header: Line, above: list[Line]) -> list[str]:
    labels = [tidy(cell).strip("'\"") for cell in header.cells]
    below = (line for line in above if line.number > header.number and _units(line))
    if row := next(below, None):
        for index, cell in enumerate(row.cells[: len(labels)]):
            labels[index] += f" ({unit})" if (unit := tidy(cell).strip("()[]")) else ""
    return labels
