"""The cells of a protocol CSV, however a spreadsheet or an editor saved it."""

import csv
import io
import re
import unicodedata
from collections.abc import Set
from dataclasses import dataclass
from pathlib import Path

from ..common.errors import InvalidRequest
from .code_pages import decode

_COLUMNS = {"path", "person", "role", "session", "device", "sfreq", "channel_names", "unit"}
_DELIMITERS = ",;\t|"
_JOINERS = "\u200c\u200d"  # invisible, but part of the spelling in Persian and Indic names
_MAX_BYTES = 2**25

_Cells = tuple[int, list[str]]


@dataclass(frozen=True)
class Line:
    number: int
    cells: dict[str, str]
    """By column, without invisible characters and with plain single spaces."""
    path_as_written: str
    guessed: str | None
    """The code page in which the line was read, if that was a guess."""


def read_table(path: Path, required: Set[str], encoding: str | None = None) -> list[Line]:
    """The rows under the header. Other columns are ignored."""
    try:
        with path.open("rb") as file:
            data = file.read(_MAX_BYTES + 1)
    except OSError as error:
        raise InvalidRequest(f"Cannot read the protocol {path}: {error.strerror}.") from None
    if len(data) > _MAX_BYTES:
        raise InvalidRequest(f"{path.name} is over {_MAX_BYTES >> 20} MiB, so it is no protocol.")
    decoded = decode(data, lambda cell: find_file(path.parent, cell) is not None, encoding)
    for delimiter in _DELIMITERS:
        lines = _lines(decoded.text, delimiter)
        for position, (_, cells) in enumerate(lines):
            if set(header := _as_header(cells)) >= required:
                return [
                    Line(
                        number,
                        {
                            column: tidy_cell(cell)
                            for column, cell in row.items()
                            if column in _COLUMNS
                        },
                        row.get("path", "").strip(),
                        decoded.guess if number in decoded.guessed_lines else None,
                    )
                    for number, row in _rows(header, lines[position + 1 :], path.name)
                ]
    raise InvalidRequest(
        f"{path.name} has no header line with the columns path, person, session and role. "
        "A protocol is a CSV file; save a workbook as CSV first. For a table of several "
        "people's EEG, name its column with --person-column."
    )


def find_file(folder: Path, cell: str) -> Path | None:
    """The file, or the folder of a format such as EGI's, that a cell names."""
    for text in (cell, tidy_cell(cell), unicodedata.normalize("NFD", tidy_cell(cell))):
        for path in (folder / text, folder / text.replace("\\", "/")):
            try:
                if path.is_file() or (path.suffix and path.is_dir()):
                    return path
            except OSError:  # such as a name too long to be a file's
                return None
    return None


def _lines(text: str, delimiter: str) -> list[_Cells]:
    text = text.replace("\0", "").replace("\ufeff", "")
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        return [(reader.line_num, cells) for cells in reader]
    except csv.Error:
        return []


def tidy_cell(cell: str) -> str:
    if not (cell.isascii() and cell.isprintable()):
        cell = unicodedata.normalize("NFC", "".join(filter(_shows, cell)))
    return " ".join(cell.split()).strip(_JOINERS + " ")


def _shows(character: str) -> bool:
    is_control = unicodedata.category(character) in ("Cc", "Cf")
    return not is_control or character.isspace() or character in _JOINERS


def _as_header(cells: list[str]) -> list[str]:
    return [re.sub(r"[\s-]+", "_", tidy_cell(cell).lower()) for cell in cells]


def _rows(header: list[str], lines: list[_Cells], name: str) -> list[tuple[int, dict[str, str]]]:
    if twice := sorted(column for column in _COLUMNS if header.count(column) > 1):
        raise InvalidRequest(f"{name} has two columns named {twice[0]}. Remove one.")
    rows = []
    for number, written in lines:
        cells = list(map(tidy_cell, written))
        if not any(cells) or _is_comment(header, cells) or _as_header(cells) == header:
            continue
        if any(cells[len(header) :]):
            raise InvalidRequest(
                f"{name}, line {number} has more cells than the header. "
                "Put a cell that holds commas in double quotes."
            )
        rows.append((number, dict(zip(header, written, strict=False))))
    return rows


def _is_comment(header: list[str], cells: list[str]) -> bool:
    """A row may start with '#', as a person's name might; a comment fills no last column."""
    last = header.index("role") if "role" in header else max(map(header.index, ("path", "person")))
    return cells[0].startswith("#") and not any(cells[last:][:1])
