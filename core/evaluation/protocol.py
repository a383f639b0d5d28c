"""A protocol says which recording trains the model, which enrolls and which probes."""

import re
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path
from unicodedata import normalize

from ..common.errors import InvalidRequest, UnreadableRecording
from ..readers.local import folders
from ..readers.local.bids import natural_order
from ..readers.reading import read_path
from ..signal.quality import listed
from ..signal.recording import Hints, Recording
from .protocol_names import check_names, check_spellings
from .protocol_split import Split, split_tables
from .protocol_table import Line, find_file, read_table

ROLES = ("background", "enroll", "probe")


@dataclass(frozen=True)
class Row:
    path: Path
    person: str
    session: str | None
    role: str
    hints: Hints = field(default_factory=Hints)
    data: bytes | None = field(default=None, compare=False, repr=False)
    """One person's rows of a table, which are read in place of `path`."""

    @property
    def file(self) -> Path:
        return self.path.parent if self.data else self.path


@dataclass(frozen=True)
class Protocol:
    name: str
    folder: Path
    rows: tuple[Row, ...]
    warnings: tuple[str, ...] = ()
    read: Callable[..., Recording] = field(default=read_path, compare=False)

    def with_role(self, *roles: str) -> list[Row]:
        return [row for row in self.rows if row.role in roles]

    def people(self, *roles: str) -> set[str]:
        return {row.person for row in self.with_role(*roles)}

    @property
    def training_role(self) -> str:
        return "background" if self.with_role("background") else "enroll"

    def with_hints(self, hints: Hints) -> "Protocol":
        """`hints` stand in for those that a row does not give."""
        rows = (
            replace(row, hints=replace(hints, **{k: v for k, v in vars(row.hints).items() if v}))
            for row in self.rows
        )
        return replace(self, rows=tuple(rows))

    def label(self, row: Row) -> str:
        """The row's file as the protocol names it."""
        inside = row.path.is_relative_to(self.folder)
        return (row.path.relative_to(self.folder) if inside else row.path).as_posix()


def load_protocol(path: Path, encoding: str | None = None, split: Split | None = None) -> Protocol:
    """From a protocol CSV, a BIDS tree, a folder for each person, or tables to `split`."""
    if split:
        return _measurable(_of_tables(path, split, encoding))
    return _measurable(_of_folder(path) if path.is_dir() else read_protocol(path, encoding))


def read_protocol(path: Path, encoding: str | None = None, role: str | None = None) -> Protocol:
    """A CSV's rows, whether or not they measure anything. `role` stands in for that column."""
    lines = read_table(path, {"path", "person"} if role else {"path", "person", "role"}, encoding)
    if role and not any("role" in line.cells for line in lines):
        lines = [replace(line, cells=line.cells | {"role": role}) for line in lines]
    rows = [_row(line, path.parent, f"{path.name}, line {line.number}") for line in lines]
    warnings = check_names(lines, path.name)
    return Protocol(path.stem, path.parent, tuple(dict.fromkeys(rows)), tuple(warnings))


def _of_folder(root: Path) -> Protocol:
    listing, rows = folders.of_people(root, None), []
    for entry in listing.entries:
        try:
            if entry.may_be_other_data:
                read_path(entry.files[0])
            rows.append(Row(entry.files[0], entry.person, entry.session, "probe"))
        except UnreadableRecording as error:
            listing.passed_over[entry.files[0]] = error.detail.rstrip(".")
    by_reason: dict[str, list[str]] = {}
    for file, reason in listing.passed_over.items():
        by_reason.setdefault(reason, []).append(file.relative_to(root).as_posix())
    warnings = (
        *(f"No recording was found for {folder.name}." for folder in listing.without_recordings),
        *(f"Passed over {listed(files)}: {reason}." for reason, files in by_reason.items()),
    )
    check_spellings({row.person for row in rows}, root.resolve().name)
    return Protocol(root.resolve().name, root, _with_roles(rows), warnings)


def _of_tables(path: Path, split: Split, encoding: str | None) -> Protocol:
    pieces, warnings = split_tables(path, split, encoding)
    counts, rows = Counter(piece.person for piece in pieces), []
    for piece in pieces:
        row = Row(piece.path, piece.person, piece.session, "probe")
        if counts[piece.person] > 1:
            rows.append(replace(row, data=piece.header + piece.rows))
        else:
            for number, half in enumerate(piece.halves(), 1):
                rows.append(replace(row, path=Path(f"{piece.path}.{number}"), data=half))
    if single := [person for person, count in counts.items() if count == 1]:
        warnings.append(f"Of one recording each, {listed(single)} enrolled with its first half.")
    folder = path if path.is_dir() else path.parent
    return Protocol(path.resolve().stem, folder, _with_roles(rows), tuple(warnings))


def _with_roles(rows: Iterable[Row]) -> tuple[Row, ...]:
    """Each person's first session enrolls; of a person with one session, the first recording."""
    people: dict[str, list[Row]] = {}
    for row in rows:
        people.setdefault(row.person, []).append(row)
    result = []
    for own in people.values():
        own.sort(key=lambda row: (natural_order(row.session or ""), natural_order(str(row.path))))
        first = [row for row in own if row.session == own[0].session]
        enrolling = first if len(first) < len(own) else first[:1]
        for row in own:
            role = "enroll" if row in enrolling else "probe"
            result.append(replace(row, session=row.session or "only", role=role))
    return tuple(result)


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
