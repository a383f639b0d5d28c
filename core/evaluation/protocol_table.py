"""The cells of a protocol CSV, however a spreadsheet or an editor saved it."""

import csv
import io
import re
import unicodedata
from pathlib import Path

from core.common.errors import InvalidRequest
from core.readers.common.text import open_text

_REQUIRED = {"path", "person", "role"}
_COLUMNS = _REQUIRED | {"session", "device", "sfreq", "channel_names", "unit"}
_DELIMITERS = ",;\t|"
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\x1a\0"))

Line = tuple[int, list[str]]


def read_table(path: Path) -> list[tuple[int, dict[str, str]]]:
    """(line number, cells by column) of each row under the header. Other columns are ignored."""
    try:
        text = _decoded(path.read_bytes())
    except OSError as error:
        raise InvalidRequest(f"Cannot read the protocol {path}: {error.strerror}.") from None
    for delimiter in _DELIMITERS:
        lines = _lines(text, delimiter)
        for position, (_, cells) in enumerate(lines):
            if set(header := _as_header(cells)) >= _REQUIRED:
                return _rows(header, lines[position + 1 :], path.name)
    raise InvalidRequest(
        f"{path.name} has no header line with the columns path, person, session and role. "
        "A protocol is a CSV file; save a workbook as CSV first."
    )


def _decoded(data: bytes) -> str:
    if (text := open_text(data)).encoding.startswith(("utf-16", "utf-32")):
        return text.read()
    # Line by line: rows pasted from two sources must not turn one name into two people.
    return "".join(open_text(line).read() for line in data.splitlines(keepends=True))


def _lines(text: str, delimiter: str) -> list[Line]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        return [(reader.line_num, [_tidy(cell) for cell in cells]) for cells in reader]
    except csv.Error:
        return []


def _tidy(cell: str) -> str:
    return unicodedata.normalize("NFC", cell).translate(_INVISIBLE).strip()


def _as_header(cells: list[str]) -> list[str]:
    return [re.sub(r"[\s-]+", "_", cell.lower()) for cell in cells]


def _rows(header: list[str], lines: list[Line], name: str) -> list[tuple[int, dict[str, str]]]:
    if twice := sorted(column for column in _COLUMNS if header.count(column) > 1):
        raise InvalidRequest(f"{name} has two columns named {twice[0]}. Remove one.")
    rows = []
    for number, cells in lines:
        is_comment = bool(cells) and cells[0].startswith("#") and not _has_role(header, cells)
        if not any(cells) or is_comment or _as_header(cells) == header:
            continue
        if any(cells[len(header) :]):
            raise InvalidRequest(
                f"{name}, line {number} has more cells than the header. "
                "Put a cell that holds commas in double quotes."
            )
        rows.append((number, dict(zip(header, cells, strict=False))))
    return rows


def _has_role(header: list[str], cells: list[str]) -> bool:
    """A row may start with '#', as a person's name might; a comment has nothing under role."""
    return any(cells[header.index("role") :][:1])
