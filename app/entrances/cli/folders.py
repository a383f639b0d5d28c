"""Which files are recordings, and whose."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from core.common.errors import InvalidRequest
from core.evaluation.bids import find_recordings
from eegauth.uploads import DATA, RECORDING, SIDECAR, ending


@dataclass(frozen=True)
class Entry:
    """One recording to send. Its first file stands for it."""

    files: tuple[Path, ...]
    person: str
    session: str | None


def of_person(person: str, paths: list[Path], session: str | None) -> list[Entry]:
    """The files named on a command line: several recordings, the parts of one, or folders."""
    mains = [path for path in paths if not _is_companion(path)]
    if len(mains) <= 1 and not any(path.is_dir() for path in paths):
        return [Entry(tuple(dict.fromkeys([*mains, *paths])), person, session)]
    entries = [
        entry
        for path in mains
        for entry in (
            _in_folder(path, person, session)
            if path.is_dir()
            else [Entry((path,), person, session)]
        )
    ]
    if not entries:
        raise InvalidRequest(f"{paths[0]} holds no recordings.")
    return entries


def of_people(root: Path, session: str | None) -> tuple[list[Entry], list[Path]]:
    """The recordings of a BIDS tree or of one sub-folder per person, and the files passed over."""
    if bids := find_recordings(root):
        return [Entry((path,), person, own or session) for path, person, own in bids], []
    folders = [path for path in _visible(root) if path.is_dir()]
    entries = [entry for folder in folders for entry in _in_folder(folder, folder.name, session)]
    if not entries:
        raise InvalidRequest(
            f"{root} holds no recordings in sub-folders. Make one for each person, under their "
            "name, or give the top of a BIDS tree."
        )
    taken = {entry.files[0] for entry in entries}
    return entries, [file for file in _files(root) if file not in taken and not _is_companion(file)]


def _in_folder(folder: Path, person: str, session: str | None) -> list[Entry]:
    """A sub-folder's name is the session of the recordings in it."""
    return [
        Entry((file,), person, session if file.parent == folder else _top(file, folder))
        for file in _files(folder)
        if ending(file.name, RECORDING) and not _is_companion(file) and not _is_note(file)
    ]


def _is_note(file: Path) -> bool:
    """Text can be a recording too, but not under such a name."""
    return file.stem.lower() in ("readme", "license", "notes", "metadata", "info")


def _top(file: Path, folder: Path) -> str:
    return file.relative_to(folder).parts[0]


def _is_companion(path: Path) -> bool:
    return bool(ending(path.name, f"{SIDECAR}|{DATA}")) and not path.is_dir()


def _files(folder: Path, above: frozenset[Path] = frozenset()) -> Iterable[Path]:
    above |= {folder.resolve()}
    for path in _visible(folder):
        if not path.is_dir():
            yield path
        elif path.resolve() not in above:  # a link can lead back up
            yield from _files(path, above)


def _visible(folder: Path) -> list[Path]:
    return sorted(path for path in folder.iterdir() if not path.name.startswith((".", "__MACOSX")))
