"""The rows of a text table or workbook, grouped by the cells in some of its columns."""

import io
from collections.abc import Sequence
from typing import NamedTuple

from ...common.errors import InvalidRequest, UnreadableRecording
from ...signal.electrodes import tidy
from ...signal.quality import listed
from ..common.notes import Notes
from ..common.text import as_stated, open_text
from ..common.upload import unpack
from ..tables.cells import is_comment
from ..tables.text_table import TextTable
from . import READERS, delimited, recognise, workbook

_SHORTEST_RUN = 16
"""Rows that follow on, on average. Data sets for machine learning are often shuffled."""


class Groups(NamedTuple):
    header: bytes
    """What stands above the rows, and makes a table of each group."""
    rows: dict[tuple[str, ...], tuple[int, bytearray]]
    """The number of each group's first line, and its lines in UTF-8."""
    guessed_encoding: str | None


def split_table(
    parts: Sequence[tuple[str, bytes]], columns: Sequence[str], encoding: str | None = None
) -> Groups:
    """An empty cell repeats the one above. A row of missing samples parts rows that lay apart."""
    format, upload = recognise(unpack(parts))
    if READERS[format] not in (delimited, workbook):
        raise UnreadableRecording(f"Only text tables and workbooks can be split; this is {format}.")
    data = workbook.eeg_sheet(upload.data)[0] if READERS[format] is workbook else upload.data
    data = as_stated(data, encoding).encode() if encoding else data
    _, dialect, found = delimited.sniff(data, Notes())
    headings = TextTable(data, dialect, found).headings
    places = [_place(column, headings) for column in columns]
    missing = (dialect.delimiter.join(["nan"] * len(headings)) + "\n").encode()

    stream, header = open_text(data), io.StringIO()
    groups: dict[tuple[str, ...], tuple[int, bytearray]] = {}
    key, n_runs, number = ("",) * len(places), 0, 0
    for number, line in enumerate(stream, 1):
        if number < found.rows[0].number:
            header.write(line)
            continue
        line, last = line.rstrip("\n"), key
        cells = [] if is_comment(line) else dialect.cells(line)
        names = ["".join(cells[place : place + 1]).strip().strip("'") for place in places]
        if names[0] != headings[places[0]]:
            key = tuple(name or above for name, above in zip(names, last, strict=True))
        rows = groups.setdefault(key, (number, bytearray()))[1]
        if key != last and rows:
            rows += missing
            n_runs += 1
        rows += f"{line}\n".encode()
    if n_runs > number / _SHORTEST_RUN:
        raise UnreadableRecording(
            f"The column {headings[places[0]]} changes every few rows, so the rows seem shuffled. "
            "Each person's samples must follow on, in the order recorded."
        )
    guess = None if stream.encoding.startswith("utf") else stream.encoding
    return Groups(header.getvalue().encode(), groups, guess)


def _place(column: str, headings: list[str]) -> int:
    folded = [heading.casefold() for heading in headings]
    if folded.count(wanted := tidy(column).casefold()) == 1:
        return folded.index(wanted)
    if wanted in folded:
        raise InvalidRequest(f"Two columns are headed {column!r}. Rename one.")
    named = [heading for heading in headings[::-1] if heading]
    has = f"Its last headings are {listed(named)}" if named else "It has no headings"
    raise UnreadableRecording(f"The table has no column {column!r}. {has}.")
