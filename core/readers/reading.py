"""The ways in: uploaded parts, a local path, or samples already in memory."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ..common.errors import EegAuthError, UnreadableRecording
from ..signal import limits
from ..signal.recording import Hints, Recording
from .common.companions import with_companions
from .common.hints import checked
from .common.upload import unpack
from .formats import MULTI_FILE, READERS, recognise
from .formats.json_samples import read_samples
from .legacy import Layout, read_for_layout

_NO_HINTS = Hints()


def read_recording(
    parts: Sequence[tuple[str, bytes]], hints: Hints = _NO_HINTS, layout: Layout = None
) -> Recording:
    """Read one recording from its files, each a (name, content), whatever their format.

    `layout` is the channels that the caller will ask for, such as a gallery's.
    Raises UnreadableRecording, TooLarge or, for a bad hint, InvalidRequest.
    """
    hints = checked(hints)
    format, upload = recognise(unpack(parts))
    with _refusing_damage(format):
        recording = read_for_layout(partial(READERS[format].read, upload), hints, layout)
    if upload.others and recording.format not in MULTI_FILE:
        unused = f"Of {len(upload.others) + 1} files, only the {recording.format} one was read."
        return replace(recording, warnings=(*recording.warnings, unused))
    return recording


def read_path(path: Path, hints: Hints = _NO_HINTS, layout: Layout = None) -> Recording:
    """Read a local file together with its companions. Not for paths that a client chose."""
    return read_recording(load_parts([path]), hints, layout)


def load_parts(paths: Sequence[Path]) -> list[tuple[str, bytes]]:
    """Local files and their companions, as `read_recording` takes them."""
    try:
        files = {file.resolve(): file for path in paths for file in with_companions(Path(path))}
        size = sum(file.stat().st_size for file in files.values())
        limits.check_bytes(size, limits.MAX_UPLOAD_BYTES, "The recording")
        return [(file.name, file.read_bytes()) for file in files.values()]
    except OSError as error:
        raise UnreadableRecording(f"Cannot open {error.filename}: {error.strerror}.") from error


def from_samples(samples: Any, hints: Hints, layout: Layout = None) -> Recording:
    """Read channels in rows: an array, or untrusted parsed JSON with null where missing."""
    hints = checked(hints)
    with _refusing_damage("JSON"):
        return read_for_layout(partial(read_samples, samples), hints, layout)


@contextmanager
def _refusing_damage(format: str) -> Iterator[None]:
    """Whatever a parser trips on is a damaged file. Its own message could quote the header."""
    try:
        with np.errstate(all="ignore"):
            yield
    except EegAuthError:
        raise
    except Exception as error:
        raise UnreadableRecording(
            f"The file looks like {format} but is damaged or was cut short. Export it again."
        ) from error
