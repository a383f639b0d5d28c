"""Delimited text as a `Table`, parsed block by block."""

import io
from collections.abc import Iterator, Sequence
from itertools import groupby, islice

import numpy as np

from core import limits
from core.arrays import FloatArray
from core.errors import UnreadableRecording
from core.readers.cells import COMMA_SPACE, COMMENT_MARKS, WHITESPACE, Dialect, clock_seconds
from core.readers.sniffing import Outline
from core.readers.table import HEAD_ROWS, Table
from core.readers.text import open_text

MAX_LINE = 2**16
_BLOCK = 2**18
_BLANK_ROWS_THAT_ARE_A_GAP = 4


class TextTable(Table):
    def __init__(self, data: bytes, dialect: Dialect, outline: Outline) -> None:
        self._data, self._dialect = data, dialect
        rows = outline.rows[:HEAD_ROWS]
        self._first_line = rows[0].number
        widths = [len(row.cells) for row in rows]
        width = max(set(widths), key=lambda width: (widths.count(width), width))
        labels = outline.labels
        if len(labels) == width - 1 and all(
            _counts(row.cells[0], i, rows[0].cells[0]) for i, row in enumerate(rows)
        ):
            labels = ["", *labels]  # R writes no heading for its row names
        self._width = len(labels) or width
        limits.check_columns(self._width)
        self.labels = labels or [""] * width
        self.preamble = outline.preamble
        cells = [(row.cells + [""] * self._width)[: self._width] for row in rows]
        self.head = np.array([[dialect.value(cell) for cell in row] for row in cells])
        columns = list(enumerate(zip(*cells, strict=True)))
        self.clock_columns = frozenset(
            i
            for i, column in columns
            if ":" in column[-1] and clock_seconds(column[-1]) is not None
        )
        self.text_columns = frozenset(
            i
            for i, column in columns
            if 2 * sum(dialect.number(c) is None for c in column[:16]) > len(column[:16])
        )

    def read(self, eeg: Sequence[int], others: Sequence[int]) -> tuple[FloatArray, FloatArray]:
        # Halved, because some programs write a blank line after every row.
        limits.check_size(len(eeg), max(map(self._data.count, (b"\n", b"\r"))) // 2)
        signal, beside, n_rows = [], [], 0
        for number, lines in self._blocks():
            rows = self._regular(lines, [*eeg, *others])
            if rows is None:
                rows = self._irregular(lines, number, eeg, others)
            n_rows += len(rows)
            limits.check_size(len(eeg), n_rows)
            signal.append(rows[:, : len(eeg)].T.astype(np.float32, order="C"))
            beside.append(rows[:, len(eeg) :].T.copy())
        return np.concatenate(signal, axis=1), np.concatenate(beside, axis=1)

    def _blocks(self) -> Iterator[tuple[int, list[str]]]:
        """Lines, with the number of the first. An unfinished last line is left out."""
        stream = open_text(self._data)
        number = self._first_line
        for _ in islice(stream, number - 1):
            pass
        while text := stream.read(_BLOCK):
            rest = stream.readline(MAX_LINE)
            lines = (text + rest).split("\n")
            if max(map(len, lines)) >= MAX_LINE:
                raise UnreadableRecording(f"A line after line {number} is too long to be a row.")
            last = lines.pop()
            if last.strip() and not (lines and self._is_cut(last, lines[-1])):
                lines.append(last)
            yield number, lines
            number += len(lines)

    def _is_cut(self, line: str, previous: str) -> bool:
        return len(self._dialect.split(line)) < len(self._dialect.split(previous))

    def _regular(self, lines: list[str], columns: list[int]) -> FloatArray | None:
        """NumPy's parser, many times faster, for a block of nothing but full rows of numbers."""
        delimiter = self._dialect.delimiter
        text = "\n".join(lines)
        if delimiter == WHITESPACE:
            widths = {len(line.split()) for line in lines if line}
        else:
            widths = {line.rstrip(f"{delimiter} ").count(delimiter) + 1 for line in lines if line}
        if not widths or max(widths) > self._width or '"' in text:
            return None
        if delimiter == COMMA_SPACE:
            text, delimiter = text.replace(COMMA_SPACE, "\t"), "\t"
        if self._dialect.decimal == ",":
            if "." in text or delimiter == ",":
                return None
            text = text.replace(",", ".")
        try:
            return (
                np.loadtxt(
                    io.StringIO(text),
                    delimiter=None if delimiter == WHITESPACE else delimiter,
                    comments=None,
                    usecols=columns,
                    converters=dict.fromkeys(
                        self.clock_columns & set(columns), self._dialect.value
                    ),
                    ndmin=2,
                )
                if text.strip() and len(widths) == 1
                else None
            )
        except ValueError:
            return None

    def _irregular(
        self, lines: list[str], first: int, eeg: Sequence[int], others: Sequence[int]
    ) -> FloatArray:
        missing = [np.nan] * (len(eeg) + len(others))
        split = (
            (n, self._dialect.split(line)) for n, line in enumerate(lines, first) if line.strip()
        )
        rows: list[list[float]] = []
        for filled, run in groupby(split, key=lambda numbered: bool(numbered[1])):
            if filled:
                rows += filter(None, (self._row(cells, n, eeg, others) for n, cells in run))
            elif (length := sum(1 for _ in run)) >= _BLANK_ROWS_THAT_ARE_A_GAP:
                # A spreadsheet's empty row looks the same as a row of missing samples.
                rows += [missing] * length
        return np.array(rows, float).reshape(len(rows), len(missing))

    def _row(
        self, cells: list[str], number: int, eeg: Sequence[int], others: Sequence[int]
    ) -> list[float] | None:
        """None for a line that holds no sample: a comment, an event, a footer."""
        dialect = self._dialect
        n_cells = len(cells)
        cells += [""] * (self._width - n_cells)
        values = [dialect.number(cells[i]) for i in eeg]
        if cells[0].lstrip().startswith(COMMENT_MARKS) and dialect.number(cells[0]) is None:
            return None
        if not any(value is not None and value == value for value in values):
            if [cell.strip() for cell in cells[:n_cells]] == self.labels:
                return [np.nan] * (len(eeg) + len(others))  # another recording was appended
            if any(np.isnan(dialect.value(c)) and dialect.number(c) is None for c in cells):
                return None
        if n_cells > self._width and any(
            dialect.number(c) is not None for c in cells[self._width : n_cells]
        ):
            raise UnreadableRecording(
                f"Line {number} has {n_cells} cells where the table has {self._width} columns. "
                "If commas are both its decimal marks and its separators, the numbers are "
                "ambiguous: export with decimal points, or with semicolons between cells."
            )
        if None in values or (0 not in eeg and _is_word(cells[0], dialect) and 0 in others):
            if None not in values:
                return None  # a row of totals
            raise UnreadableRecording(
                f"Line {number}, column {eeg[values.index(None)] + 1} is not a number with "
                f"'{dialect.decimal}' as its decimal mark. Correct the cell or leave it empty."
            )
        return [*values, *(dialect.value(cells[i]) for i in others)]  # type: ignore[list-item]


def _is_word(cell: str, dialect: Dialect) -> bool:
    return cell[:1].isalpha() and dialect.number(cell) is None and clock_seconds(cell) is None


def _counts(cell: str, row: int, first: str) -> bool:
    return first in ("0", "1") and cell == str(row + int(first))
