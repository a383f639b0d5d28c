"""Sorts files into recordings, the parts of those, and the rest, with a reason for each."""

import re
from dataclasses import dataclass, field
from pathlib import Path

from .companions import with_companions
from .duplicates import find_duplicates
from .endings import DATA, MOTION, RECORDING, SIDECAR, ending
from .vendor_formats import vendor_file

NOTES = "markers or notes, not signal"
UNKNOWN_FORMAT = "not in a format that eegauth knows"
_DOCUMENT = (
    r"\.(?:pdf|docx?|odt|pptx?|md|rst|html?|png|jpe?g|svg|mp4|py|m|r|ipynb|ini|db|log|ya?ml)"
)
_NOTE_NAMES = ("readme", "license", "notes", "metadata", "info", "changes")
_HOLDS_SAMPLES = re.compile(rb'"samples"|"data"\s*:\s*\[\s*\[')
_HEAD_BYTES = 2**16


@dataclass
class Sorted:
    recordings: list[Path] = field(default_factory=list)
    """One file, or folder, stands for each."""
    passed_over: dict[Path, str] = field(default_factory=dict)


def sort_files(files: list[Path], *, named: bool = False) -> Sorted:
    """`named` files were given one by one, so they are tried whatever their ending."""
    found = Sorted()
    parts = {file: parts_of(file) for file in files}
    mains = [file for file in files if parts[file][0] == file]
    taken = {part for main in mains for part in parts[main][1:]}
    duplicates = find_duplicates(mains)
    for file in files:
        if file in taken:
            continue
        if file in duplicates:
            found.passed_over[file] = "BrainFlow's copy of the OpenBCI-RAW file beside it"
        elif reason := _is_sidecar(file) or (None if named else _is_no_recording(file)):
            found.passed_over[file] = reason
        else:
            found.recordings.append(file)
            taken.update(parts[file])
    return found


def parts_of(file: Path) -> list[Path]:
    """The files of `file`'s recording, starting with the one that stands for it."""
    try:
        if vendor := vendor_file(file):
            return list(vendor.files)
        return sorted(with_companions(file), key=lambda part: not ending(part.name, RECORDING))
    except OSError:  # it is reported when the file is sent
        return [file]


def may_hold_other_data(file: Path) -> bool:
    """Labs keep questionnaires and behaviour in these formats too."""
    return bool(ending(file.name, r"\.(?:mat|xlsx)"))


def _is_sidecar(file: Path) -> str | None:
    if ending(file.name, SIDECAR):
        return NOTES
    if (end := ending(file.name, MOTION)) and not _has_eeg_columns(file):
        stem = file.name[: -len(end)]
        if any((file.parent / f"{stem}.{kind}").exists() for kind in ("edf", "bdf", "csv")):
            return "motion data of the recording beside it"
    return None


def _is_no_recording(file: Path) -> str | None:
    if file.is_dir() or len(parts_of(file)) > 1 or _is_vendors(file):
        return None
    if ending(file.name, _DOCUMENT) or file.stem.lower() in _NOTE_NAMES:
        return "not a recording"
    if ending(file.name, r"\.json") and _describes_another(file):
        return NOTES
    # Samples that lack their header are tried, so that the failure says what is missing.
    is_known = ending(file.name, f"{RECORDING}|{DATA}") and not ending(file.name, r"\.dat")
    return None if is_known else UNKNOWN_FORMAT


def _is_vendors(file: Path) -> bool:
    try:
        return vendor_file(file) is not None
    except OSError:
        return True


def _has_eeg_columns(file: Path) -> bool:
    return bool(ending(file.name, r"\.csv")) and b"eeg." in _head(file)


def _describes_another(file: Path) -> bool:
    has_same_stem = any(
        other != file and other.name.startswith(f"{file.stem}.") for other in file.parent.iterdir()
    )
    return (
        has_same_stem
        and _head(file).lstrip().startswith(b"{")
        and not _HOLDS_SAMPLES.search(_head(file))
    )


def _head(file: Path) -> bytes:
    try:
        with file.open("rb") as stream:
            return stream.read(_HEAD_BYTES).replace(b"\0", b"").lower()
    except OSError:
        return b""
