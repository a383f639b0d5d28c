"""Which files are recordings, and whose. Every other file is accounted for."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ...common.errors import InvalidRequest
from . import sorting
from .bids import find_recordings, natural_order
from .endings import DATA, RECORDING, ending
from .vendor_formats import FOLDER_ENDINGS

_BIDS_EXTRAS = ("code", "derivatives", "phenotype", "sourcedata", "stimuli")
_MISNAMED = "not named as BIDS names a recording, such as sub-01_task-rest_eeg.edf"


@dataclass(frozen=True)
class Entry:
    """One recording to send. Its first file stands for it."""

    files: tuple[Path, ...]
    person: str
    session: str | None
    hints: Mapping[str, Any] = field(default_factory=dict, compare=False)
    may_be_other_data: bool = False
    """It was only found in a folder, and may well be no recording."""
    data: bytes | None = field(default=None, repr=False)
    """One person's rows of a table, to send in place of the file."""


@dataclass
class Listing:
    entries: list[Entry] = field(default_factory=list)
    passed_over: dict[Path, str] = field(default_factory=dict)
    """With the reason."""
    without_recordings: list[Path] = field(default_factory=list)
    """Folders that stand where a person's would."""
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def missing_people(self) -> list[Path]:
        """Folders without a recording that hold files which may be one."""
        unclear = (sorting.UNKNOWN_FORMAT, _MISNAMED)
        unknown = [file for file, why in self.passed_over.items() if why in unclear]
        return [
            folder
            for folder in self.without_recordings
            if any(file.is_relative_to(folder) for file in unknown)
        ]


def of_person(person: str, paths: list[Path], session: str | None) -> Listing:
    """The files named on a command line: several recordings, the parts of one, or folders."""
    folders = [path for path in paths if is_plain_folder(path)]
    files = [path for path in dict.fromkeys(paths) if path not in folders]
    found = sorting.sort_files(files, named=True)
    mains = [file for file in found.recordings if not ending(file.name, DATA)] or found.recordings
    if not folders and len(mains) <= 1:
        # The server pairs a header with a data file of any name, and reads what lies beside it.
        parts = [file for file in files if found.passed_over.get(file) in (None, sorting.NOTES)]
        found.passed_over = {f: why for f, why in found.passed_over.items() if f not in parts}
        entry = Entry(tuple(dict.fromkeys([*mains, *parts] or files)), person, session)
        return Listing([entry], found.passed_over)
    listing = Listing([Entry((f,), person, session) for f in found.recordings], found.passed_over)
    for folder in folders:
        _add_folder(listing, folder, person, session)
    if not listing.entries:
        raise InvalidRequest(f"{paths[0]} holds no recordings.{_first_reason(listing)}")
    return listing


def of_people(root: Path, session: str | None) -> Listing:
    """The recordings of a BIDS tree, or of one sub-folder per person."""
    if bids := find_recordings(root):
        return _of_bids(root, [Entry((path,), name, own or session) for path, name, own in bids])
    listing = Listing()
    for path in _visible(root):
        if is_plain_folder(path):
            _add_folder(listing, path, path.name, session)
        else:
            listing.passed_over[path] = "not in a person's folder"
    if not listing.entries:
        raise InvalidRequest(
            f"{root} holds no recordings in sub-folders. Make one for each person, under their "
            f"name, or give the top of a BIDS tree.{_first_reason(listing)}"
        )
    return listing


def is_plain_folder(path: Path) -> bool:
    """Some formats save one recording as a folder."""
    return path.is_dir() and path.suffix.lower() not in FOLDER_ENDINGS


def _add_folder(listing: Listing, folder: Path, person: str, session: str | None) -> None:
    """A sub-folder's name is the session of the recordings in it."""
    found = sorting.sort_files(list(_files(folder)))
    listing.passed_over |= found.passed_over
    for file in found.recordings:
        own = session if file.parent == folder else file.relative_to(folder).parts[0]
        listing.entries.append(
            Entry((file,), person, own, may_be_other_data=sorting.may_hold_other_data(file))
        )
    if not found.recordings:
        listing.without_recordings.append(folder)


def _of_bids(root: Path, entries: list[Entry]) -> Listing:
    """The tables and JSON files that BIDS puts everywhere need no mention."""
    listing = Listing(entries)
    taken = {part for entry in entries for part in sorting.parts_of(entry.files[0])}
    people = {entry.person for entry in entries}
    for folder in filter(is_plain_folder, _visible(root)):
        if folder.name in _BIDS_EXTRAS:
            listing.passed_over[folder] = "not the raw data of the BIDS tree"
            continue
        for file in _files(folder):
            if file not in taken and not ending(file.name, r"\.(?:json|tsv)"):
                is_signal = ending(file.name, f"{RECORDING}|{DATA}") and file.parent.name == "eeg"
                listing.passed_over[file] = _MISNAMED if is_signal else "not a BIDS EEG recording"
        if folder.name not in people:
            listing.without_recordings.append(folder)
    return listing


def _first_reason(listing: Listing) -> str:
    return next((f" {file} is {why}." for file, why in listing.passed_over.items()), "")


def _files(folder: Path, above: frozenset[Path] = frozenset()) -> Iterator[Path]:
    above |= {folder.resolve()}
    for path in _visible(folder):
        if not is_plain_folder(path):
            yield path
        elif path.resolve() not in above:  # a link can lead back up
            yield from _files(path, above)


def _visible(folder: Path) -> list[Path]:
    paths = (path for path in folder.iterdir() if not path.name.startswith((".", "__MACOSX")))
    return sorted(paths, key=lambda path: natural_order(path.name))
