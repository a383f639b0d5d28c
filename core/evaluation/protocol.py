"""A protocol says which recording trains the model, which enrolls and which probes."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path
from unicodedata import normalize

from ..common.errors import InvalidRequest
from ..readers.reading import read_path
from ..signal.recording import Hints, Recording
from .bids import Found, find_recordings, natural_order
from .protocol_names import check_names, check_spellings
from .protocol_table import Line, find_file, read_table

ROLES = ("background", "enroll", "probe")


@dataclass(frozen=True)
class Row:
    path: Path
    person: str
    session: str | None
    role: str
    hints: Hints = field(default_factory=Hints)


@dataclass(frozen=True)
class Protocol:
    name: str
    folder: Path
    rows: tuple[Row, ...]
    warnings: tuple[str, ...] = ()
    read: Callable[..., Recording] = field(default=read_path, compare=False)
    """As `read_path`. The commands put one here that opens more formats than the server."""

    def with_role(self, *roles: str) -> list[Row]:
        return [row for row in self.rows if row.role in roles]

    def people(self, *roles: str) -> set[str]:
        return {row.person for row in self.with_role(*roles)}

    @property
    def training_role(self) -> str:
        return "background" if self.with_role("background") else "enroll"

    def label(self, row: Row) -> str:
        """The row's file as the protocol names it."""
        inside = row.path.is_relative_to(self.folder)
        return (row.path.relative_to(self.folder) if inside else row.path).as_posix()


def load_protocol(path: Path, encoding: str | None = None) -> Protocol:
    """Read a protocol CSV, or derive a protocol from a BIDS folder."""
    if path.is_dir():
        return protocol_of_folder(path, find_recordings(path))
    return _measurable(read_protocol(path, encoding))


def read_protocol(path: Path, encoding: str | None = None, role: str | None = None) -> Protocol:
    """A CSV's rows, whether or not they measure anything. `role` stands in for that column."""
    lines = read_table(path, {"path", "person"} if role else {"path", "person", "role"}, encoding)
    if role and not any("role" in line.cells for line in lines):
        lines = [replace(line, cells=line.cells | {"role": role}) for line in lines]
    rows = [_row(line, path.parent, f"{path.name}, line {line.number}") for line in lines]
    warnings = check_names(lines, path.name)
    return Protocol(path.stem, path.parent, tuple(dict.fromkeys(rows)), tuple(warnings))


def protocol_of_folder(root: Path, recordings: Iterable[Found]) -> Protocol:
    """Each person's first session enrolls; of a person with one session, the first recording."""
    people: dict[str, list[tuple[Path, str | None]]] = {}
    for path, person, session in recordings:
        people.setdefault(person, []).append((path, session))
    if not people:
        raise InvalidRequest(
            f"{root} has no BIDS recordings (sub-*/[ses-*/]eeg/*_eeg.*). "
            "Give the root of a BIDS data set, or a protocol CSV."
        )
    rows = []
    for person, files in people.items():
        files.sort(key=lambda file: (natural_order(file[1] or ""), natural_order(str(file[0]))))
        first = [path for path, session in files if session == files[0][1]]
        enrolling = first if len(first) < len(files) else first[:1]
        rows += [
            Row(path, person, session or "only", "enroll" if path in enrolling else "probe")
            for path, session in files
        ]
    check_spellings(people, root.resolve().name)
    return _measurable(Protocol(root.resolve().name, root, tuple(rows)))


def _row(line: Line, folder: Path, where: str) -> Row:
    cells = line.cells
    for column in ("path", "person", "role"):
        if not cells.get(column):
            raise InvalidRequest(f"{where}: the {column} is empty. Fill it in or remove the line.")
    role = normalize("NFKC", cells["role"]).lower()
    if role not in ROLES:
        raise InvalidRequest(f"{where}: role {cells['role']!r} is not one of {', '.join(ROLES)}.")
    if (path := find_file(folder, line.path_as_written)) is None:
        guessed = f" The line is not UTF-8, and was read as {line.guessed}." if line.guessed else ""
        raise InvalidRequest(
            f"{where}: no file {cells['path']!r}. Paths are relative to the protocol's folder."
            + guessed
        )
    return Row(path, cells["person"], cells.get("session") or None, role, _hints(cells, where))


def _hints(cells: dict[str, str], where: str) -> Hints:
    given = {name: cell for name, cell in cells.items() if cell.lower() not in ("", "n/a", "na")}
    names = given.get("channel_names")
    return Hints(
        device=given.get("device", "").lower() or None,
        sfreq=_rate(given["sfreq"], where) if "sfreq" in given else None,
        channel_names=tuple(name.strip() for name in names.split(",")) if names else None,
        unit=given.get("unit"),
    )


def _rate(cell: str, where: str) -> float:
    number = normalize("NFKC", cell).lower().removesuffix("hz").strip()
    # No EEG is sampled at under 10 Hz, so "1,000" and "1.000" can only mean a thousand.
    number = re.sub(r"^(\d)[.,'\s](?=\d{3}\b)", r"\1", number)
    try:
        return float(number.replace(",", "."))
    except ValueError:
        raise InvalidRequest(f"{where}: write sfreq {cell!r} as a plain number of Hz.") from None


def _measurable(protocol: Protocol) -> Protocol:
    if not protocol.people("enroll") & protocol.people("probe"):
        raise InvalidRequest(
            f"{protocol.name}: nobody has both an enroll and a probe recording, "
            "so there is nothing to measure. Add a second recording of some people."
        )
    return protocol
