"""Tables that hold several people, as one recording for each person and session."""

from dataclasses import dataclass
from pathlib import Path

from ..common.errors import EegAuthError, InvalidRequest, UnreadableRecording
from ..readers.formats.splitting import split_table
from ..readers.local import folders
from ..readers.local.loading import load_files
from .protocol_names import check_names
from .protocol_table import Line, tidy_cell

_FEWEST_ROWS = 16
"""Fewer are a total or a note, with a word where the person should be."""


@dataclass(frozen=True)
class Split:
    """The headings of the columns to split by."""

    person_column: str
    session_column: str | None = None


@dataclass(frozen=True)
class Piece:
    path: Path
    """The table's, as if it were a folder, then the person and session."""
    person: str
    session: str | None
    header: bytes
    rows: bytes

    def halves(self) -> tuple[bytes, bytes]:
        middle = self.rows.find(b"\n", len(self.rows) // 2) + 1
        return self.header + self.rows[:middle], self.header + self.rows[middle:]


def split_tables(path: Path, split: Split, encoding: str | None) -> tuple[list[Piece], list[str]]:
    """The pieces of a table, or of every table in a folder, and warnings."""
    columns = [split.person_column, *filter(None, [split.session_column])]
    files = [entry.files[0] for entry in folders.of_person("", [path], None).entries]
    pieces, lines, warnings = [], [], []
    for file in files:
        try:
            header, groups, guess = split_table(load_files([file]).parts, columns, encoding)
        except EegAuthError as error:
            if not (path.is_dir() and isinstance(error, UnreadableRecording)):
                raise type(error)(f"{file.name}: {error.detail}", **error.extra) from error
            warnings.append(f"Passed over {file.name}: {error.detail}")
            continue
        found: dict[tuple[str, ...], bytes] = {}
        for cells, (number, rows) in groups.items():
            key = tuple(map(tidy_cell, cells))
            if not key[0] or rows.count(b"\n") < _FEWEST_ROWS:
                whose = f"the few rows of {key[0]!r}" if key[0] else "the rows without a person"
                warnings.append(f"{file.name}, line {number}: {whose} were left out.")
                continue
            found[key] = found.get(key, b"") + rows
            lines.append(
                Line(number, dict(zip(("person", "session"), key, strict=False)), "", guess)
            )
        for key, data in found.items():
            session = "".join(key[1:]) or None
            name = f"[{', '.join(key)}]".replace("/", " ")
            pieces.append(Piece(file / name, key[0], session, header, data))
    if not pieces:
        raise InvalidRequest(" ".join([f"{path.name} holds nobody's rows.", *warnings[:1]]))
    return pieces, warnings + check_names(lines, path.name)
