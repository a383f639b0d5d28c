"""Lets `enroll` take a protocol, and `evaluate` the folders that `enroll` takes."""

from collections import Counter
from dataclasses import replace
from pathlib import Path

from app.entrypoints.cli.files import folders
from app.entrypoints.cli.files.folders import Entry, Listing
from app.entrypoints.cli.files.reading import read_file
from app.entrypoints.cli.output import counted, some
from core.common.errors import InvalidRequest, UnreadableRecording
from core.evaluation.protocol import (
    Protocol,
    Row,
    load_protocol,
    protocol_of_folder,
    read_protocol,
)
from core.signal import recording
from eegauth.uploads import Hints

_OTHER_ROLES = {
    "enroll": "for `eegauth enroll`",
    "background": "for `eegauth background`",
    "probe": "for testing, and never enrolled",
}


def open_protocol(path: Path, encoding: str | None = None) -> Protocol:
    """From a CSV, a BIDS tree, or a folder with a sub-folder for each person."""
    protocol = _of_folder(path) if path.is_dir() else load_protocol(path, encoding)
    return replace(protocol, read=read_file)


def of_role(path: Path, role: str, session: str | None, encoding: str | None) -> Listing:
    """A protocol's rows of one role; all rows, if it has no such column."""
    protocol = read_protocol(path, encoding, role)
    if not (rows := protocol.with_role(role)):
        raise InvalidRequest(f"{path.name} has no row with the role {role}.")
    others = Counter(row.role for row in protocol.rows if row.role != role)
    return Listing(
        [Entry((row.path,), row.person, row.session or session, _hints(row)) for row in rows],
        notes=[
            f"Left {counted(number, f'{other} row')} of {path.name}: {_OTHER_ROLES[other]}."
            for other, number in others.items()
        ],
        warnings=list(protocol.warnings),
    )


def _of_folder(root: Path) -> Protocol:
    listing = folders.of_people(root, None)
    found = []
    for entry in listing.entries:
        try:
            if entry.doubtful:
                read_file(entry.files[0], recording.Hints())
            found.append((entry.files[0], entry.person, entry.session))
        except UnreadableRecording as error:
            listing.passed_over[entry.files[0]] = error.detail.rstrip(".")
    return replace(protocol_of_folder(root, found), warnings=_left_aside(listing, root))


def _left_aside(listing: Listing, root: Path) -> tuple[str, ...]:
    by_reason: dict[str, list[str]] = {}
    for file, reason in listing.passed_over.items():
        by_reason.setdefault(reason, []).append(file.relative_to(root).as_posix())
    return (
        *(f"No recording was found for {folder.name}." for folder in listing.without_recordings),
        *(f"Passed over {some(files)}: {reason}." for reason, files in by_reason.items()),
    )


def _hints(row: Row) -> Hints:
    given = row.hints
    return Hints(
        device=given.device, sfreq=given.sfreq, channel_names=given.channel_names, unit=given.unit
    )
