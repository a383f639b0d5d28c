"""The content of one recording's files, as the readers and the server take it."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from ...common.errors import UnreadableRecording
from ...signal import limits
from .companions import with_companions
from .vendor_formats import vendor_file


class Loaded(NamedTuple):
    parts: list[tuple[str, bytes]]
    """The name and content of each file."""
    converted_from: str | None = None
    """The format, if it is one that only MNE opens."""


def load_files(paths: Sequence[Path]) -> Loaded:
    """The files with their companions. Not for paths that a client of the server chose."""
    try:
        if vendor := next(filter(None, map(vendor_file, paths)), None):
            own = {file.resolve() for file in vendor.files}
            if other := next((path for path in paths if path.resolve() not in own), None):
                raise UnreadableRecording(
                    f"{other} is no part of {vendor.files[0]}. Send one recording at a time."
                )
            return Loaded([("recording.npz", vendor.as_npz())], vendor.format.name)
        files = {file.resolve(): file for path in paths for file in with_companions(path)}.values()
        size = sum(file.stat().st_size for file in files)
        limits.check_bytes(size, limits.MAX_UPLOAD_BYTES, str(paths[0]))
        return Loaded([(file.name, file.read_bytes()) for file in files])
    except OSError as error:
        raise UnreadableRecording(f"Cannot open {error.filename}: {error.strerror}.") from error
