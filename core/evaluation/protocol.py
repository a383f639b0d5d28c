"""A protocol says which recording trains the model, which enrolls and which probes."""

import re
from dataclasses import dataclass, field
from itertools import groupby
from pathlib import Path

from core.common.errors import InvalidRequest
from core.evaluation.bids import find_recordings
from core.evaluation.protocol_table import read_table
from core.signal.recording import Hints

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


def load_protocol(path: Path) -> Protocol:
    """Read a protocol CSV, or derive a protocol from a BIDS folder."""
    if path.is_dir():
        protocol = Protocol(path.resolve().name, path, tuple(_bids_rows(path)))
    else:
        rows = (_row(cells, path.parent, f"{path.name}, line {n}") for n, cells in read_table(path))
        protocol = Protocol(path.stem, path.parent, tuple(dict.fromkeys(rows)))
    _check_people(protocol)
    return protocol


def _row(cells: dict[str, str], folder: Path, where: str) -> Row:
    for column in ("path", "person", "role"):
        if not cells.get(column):
            raise InvalidRequest(f"{where}: the {column} is empty. Fill it in or remove the line.")
    role = cells["role"].lower()
    if role not in ROLES:
        raise InvalidRequest(f"{where}: role {cells['role']!r} is not one of {', '.join(ROLES)}.")
    path = _existing(folder, cells["path"], where)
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


def _existing(folder: Path, cell: str, where: str) -> Path:
    for spelling in (cell, cell.replace("\\", "/")):
        try:
            if (folder / spelling).is_file():
                return folder / spelling
        except OSError:  # such as a name too long to be a file's
            break
    raise InvalidRequest(f"{where}: no file {cell!r}. Paths are relative to the protocol's folder.")


def _rate(cell: str, where: str) -> float:
    number = cell.lower().removesuffix("hz").strip()
    # No EEG is sampled at under 10 Hz, so "1,000" and "1.000" can only mean a thousand.
    number = re.sub(r"^(\d)[.,'\s](?=\d{3}\b)", r"\1", number)
    try:
        return float(number.replace(",", "."))
    except ValueError:
        raise InvalidRequest(f"{where}: write sfreq {cell!r} as a plain number of Hz.") from None


def _bids_rows(root: Path) -> list[Row]:
    """Each person's first session enrolls; of a person with one session, the first recording."""
    recordings = find_recordings(root)
    if not recordings:
        raise InvalidRequest(
            f"{root} has no BIDS recordings (sub-*/[ses-*/]eeg/*_eeg.*). "
            "Give the root of a BIDS data set, or a protocol CSV."
        )
    rows = []
    for person, group in groupby(recordings, key=lambda entry: entry[1]):
        files = [(path, session) for path, _, session in group]
        first = [path for path, session in files if session == files[0][1]]
        enrolling = first if len(first) < len(files) else first[:1]
        rows += [
            Row(path, person, session or "only", "enroll" if path in enrolling else "probe")
            for path, session in files
        ]
    return rows


def _check_people(protocol: Protocol) -> None:
    spellings: dict[str, str] = {}
    for person in sorted(protocol.people(*ROLES)):
        if (other := spellings.setdefault(person.casefold(), person)) != person:
            raise InvalidRequest(
                f"{protocol.name}: {other!r} and {person!r} differ only in case. "
                "Spell one person one way, and give two people different names."
            )
    if not protocol.people("enroll") & protocol.people("probe"):
        raise InvalidRequest(
            f"{protocol.name}: nobody has both an enroll and a probe recording, "
            "so there is nothing to measure. Add a second recording of some people."
        )
