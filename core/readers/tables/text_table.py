"""Delimited text as a `Table`, parsed block by block."""

import io
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import groupby, islice
from typing import Any

import numpy as np

from ...common.arrays import FloatArray
from ...common.errors import UnreadableRecording
from ...signal import limits
from ..common.text import open_text
from .cells import (
    AMBIGUOUS_COMMAS,
    COMMA_SPACE,
    WHITESPACE,
    Dialect,
    clock_seconds,
    is_comment,
)
from .people import person_code, person_columns
from .sniffing import Line, Outline
from .table import HEAD_ROWS, Table

_MAX_LINE = 2**16
_BLOCK = 2**18
_ROWS_THAT_TYPE_A_COLUMN = 16
_BLANK_ROWS_THAT_ARE_A_GAP = 4


class TextTable(Table):
    def __init__(self, data: bytes, dialect: Dialect, outline: Outline) -> None:
        self._data, self._dialect = data, dialect
        rows = outline.rows[:HEAD_ROWS]
        self._first_line = rows[0].number
        self.headings = _headings(outline.labels, rows)
        limits.check_columns(len(self.headings))
        self._starts_narrow = all(len(row.cells) <= len(self.headings) for row in rows[:2])
        # pandas numbers unnamed columns and adds an index; without those, a layout is recognisable.
        self._skip = int(self.headings[:2] == ["", "0"])
        shown = self.headings[self._skip :]
        is_numbered = shown == [str(number) for number in range(len(shown))]
        self.labels = [""] * len(shown) if is_numbered else shown
        self.preamble = outline.preamble

        padded = [(row.cells[self._skip :] + [""] * len(shown))[: len(shown)] for row in rows]
        self.head = np.array([[dialect.value(cell) for cell in row] for row in padded])
        columns = list(enumerate(zip(*padded[:_ROWS_THAT_TYPE_A_COLUMN], strict=True)))
        self.clock_columns = frozenset(
            i
            for i, cells in columns
            if np.mean([clock_seconds(c) is not None for c in cells]) > 0.5
        )
        self.text_columns = frozenset(
            i for i, cells in columns if np.mean([dialect.number(c) is None for c in cells]) > 0.5
        )

    def read(
        self, eeg: Sequence[int], others: Sequence[int], enough: int | None = None
    ) -> tuple[FloatArray, FloatArray]:
        parser = _BlockParser(
            self._dialect,
            self.headings,
            eeg=[i + self._skip for i in eeg],
            others=[i + self._skip for i in others],
            clocks=[i + self._skip for i in others if i in self.clock_columns],
            people=[i + self._skip for i in person_columns(self.labels) if i in others],
            starts_with_text=0 in self.text_columns - self.clock_columns,
            starts_narrow=self._starts_narrow,
        )
        signal, beside, n_rows = [], [], 0
        for number, lines in self._blocks():
            rows = parser.parse(lines, number)
            n_rows += len(rows)
            limits.check_size(len(eeg), n_rows)
            signal.append(rows[:, : len(eeg)].T.astype(np.float32, order="C"))
            beside.append(rows[:, len(eeg) :].T.copy())
            if enough and n_rows >= enough:
                break
        return np.concatenate(signal, axis=1), np.concatenate(beside, axis=1)

    def _blocks(self) -> Iterator[tuple[int, list[str]]]:
        """Lines, with the number of the first. An unfinished last line is left out."""
        stream, split = open_text(self._data), self._dialect.split
        number = self._first_line
        for _ in islice(stream, number - 1):
            pass
        while text := stream.read(_BLOCK):
            lines = (text + stream.readline(_MAX_LINE)).split("\n")
            if max(map(len, lines)) >= _MAX_LINE:
                raise UnreadableRecording(f"From line {number} on, a line is too long to be a row.")
            last = lines.pop()
            if last.strip() and (not lines or len(split(last)) >= len(split(lines[-1]))):
                lines.append(last)
            yield number, lines
            number += len(lines)


def _headings(labels: list[str], rows: list[Line]) -> list[str]:
    width = Counter(len(row.cells) for row in rows).most_common(1)[0][0]
    if len(rows) > 2 and len(rows[0].cells) == len(rows[1].cells) == width - 1 > 0:
        codes = (row.numbers[-1] for row in rows if len(row.cells) == width)
        width -= all(code is None or code.is_integer() for code in codes)  # a late marker column
    row_names = [row.cells[0] for row in rows]
    counts = ([str(first + n) for n in range(len(rows))] for first in (0, 1))
    if labels and len(labels) == width - 1 and row_names in counts:
        return ["", *labels]  # R and pandas can leave out the heading above their row names
    return labels or [""] * width


def _time_of_day(cell: str) -> float:
    seconds = clock_seconds(cell)
    if seconds is None:
        raise ValueError("not a time of day")
    return seconds


class _BlockParser:
    def __init__(
        self,
        dialect: Dialect,
        headings: list[str],
        *,
        eeg: list[int],
        others: list[int],
        clocks: list[int],
        people: list[int],
        starts_with_text: bool,
        starts_narrow: bool,
    ) -> None:
        self._dialect, self._headings, self._starts_with_text = dialect, headings, starts_with_text
        self._eeg, self._others = eeg, others
        self._starts_narrow = starts_narrow
        self._people = dict.fromkeys(people, lru_cache(maxsize=64)(person_code))
        self._converters: dict[Any, Any] = dict.fromkeys(clocks, _time_of_day) | self._people
        self._missing = [np.nan] * (len(eeg) + len(others))

    def parse(self, lines: list[str], first: int) -> FloatArray:
        """(n_rows, EEG columns and then the others)."""
        filled = [line for line in lines if line.strip()]
        delimiter = self._dialect.delimiter
        if delimiter == WHITESPACE:
            widths = [len(line.split()) for line in filled]
        else:
            widths = [line.count(delimiter) + 1 for line in filled]
        if len(filled) > _ROWS_THAT_TYPE_A_COLUMN and np.median(widths) <= self._eeg[-1]:
            raise UnreadableRecording(
                f"From line {first} on, most rows have fewer cells than the table has columns."
            )
        if filled and max(widths) > len(self._headings):
            self._check_extra_cells(lines, first)
        rows = self._by_numpy(filled) if filled else None
        return self._by_cell(lines, first) if rows is None else rows

    def _check_extra_cells(self, lines: list[str], first: int) -> None:
        """Cells beyond the headings may be notes or markers, but must not have shifted the EEG."""
        dialect, width = self._dialect, len(self._headings)
        rows = [(n, dialect.split(line)) for n, line in enumerate(lines, first) if line.strip()]
        for at, (number, cells) in enumerate(rows):
            extra = [cell.strip() for cell in cells[width:]]
            numbers = [dialect.value(cell) for cell in extra if cell and not dialect.is_word(cell)]
            # In a spreadsheet, people keep notes and sums beyond an empty column.
            is_aside = extra[:1] == [""] and "," not in dialect.delimiter
            if not numbers or is_aside or is_comment(lines[number - first]):
                continue
            eeg = [cells[i] for i in self._eeg]
            none_split = all(dialect.decimal in cell for cell in eeg)
            near = (row for _, row in rows[max(at - 2, 0) : at + 3])
            is_column = sum(len(row) == len(cells) for row in near) > min(2, len(rows) - 1)
            has_fractions = any(dialect.decimal in cell for cell in eeg)
            is_late = is_column and (has_fractions or (self._starts_narrow and len(extra) == 1))
            is_marker = not numbers[0] % 1 > 0 and (none_split or is_late)
            if not is_marker and not all(map(dialect.is_word, eeg)):
                may_be_split = "," in dialect.delimiter and not none_split
                advice = AMBIGUOUS_COMMAS if may_be_split else "Give every column a heading."
                raise UnreadableRecording(
                    f"Line {number} has {len(cells)} cells where the table has {width} columns. "
                    + advice
                )

    def _by_numpy(self, lines: list[str]) -> FloatArray | None:
        """Many times faster, for a block of nothing but plain numbers."""
        delimiter = self._dialect.delimiter
        text = "\n".join(lines)
        if '"' in text or "#" in text or (self._dialect.decimal == "," and "." in text):
            return None
        if delimiter == COMMA_SPACE:
            text, delimiter = text.replace(COMMA_SPACE, "\t"), "\t"
        if self._dialect.decimal == ",":
            text = text.replace(",", ".")
        try:
            return np.loadtxt(
                io.StringIO(text),
                delimiter=None if delimiter == WHITESPACE else delimiter,
                comments=None,
                usecols=[*self._eeg, *self._others],
                converters=self._converters,
                ndmin=2,
            )
        except ValueError:
            return None

    def _by_cell(self, lines: list[str], first: int) -> FloatArray:
        split = (
            (number, self._dialect.cells(line))
            for number, line in enumerate(lines, first)
            if line.strip(" ") and not is_comment(line)
        )
        rows: list[Sequence[float | None]] = []
        for filled, run in groupby(split, key=lambda numbered: bool("".join(numbered[1]).strip())):
            if filled:
                rows += filter(None, (self._row(cells, number) for number, cells in run))
                continue
            # A spreadsheet's empty row looks the same as a row of missing samples.
            length = sum(len(cells) > self._eeg[-1] for _, cells in run)
            rows += [self._missing] * length * (length >= _BLANK_ROWS_THAT_ARE_A_GAP)
        return np.array(rows, float).reshape(len(rows), len(self._missing))

    def _row(self, cells: list[str], number: int) -> Sequence[float | None] | None:
        """None for a line that takes no time: an event, a note, a footer."""
        dialect = self._dialect
        values = [dialect.number(cells[i]) for i in self._eeg if i < len(cells)]
        if all(value is None or value != value for value in values):
            if [cell.strip() for cell in cells] == self._headings:
                return self._missing  # another recording was appended
            other_mark = replace(dialect, decimal="." if dialect.decimal == "," else ",")
            if any(dialect.is_word(cell) and other_mark.is_word(cell) for cell in cells):
                return None
        is_total = cells[0].strip().isalpha() and not self._starts_with_text
        if len(values) < len(self._eeg) or (is_total and dialect.is_word(cells[0])):
            return self._missing  # in a short row, any cell could be the one that is absent
        if None in values:
            raise UnreadableRecording(
                f"Line {number}, column {self._eeg[values.index(None)] + 1} is not a number with "
                f"'{dialect.decimal}' as its decimal mark. Correct the cell or leave it empty."
            )
        return [
            *values,
            *(
                self._people.get(i, dialect.value)(cells[i]) if i < len(cells) else np.nan
                for i in self._others
            ),
        ]
