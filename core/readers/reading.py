"""The ways in: uploaded parts, a local path, or samples already in memory."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ..common.errors import EegAuthError, UnreadableRecording
from ..signal.recording import Hints, Recording
from .common.hints import checked
from .common.muse_scale import to_muse_scale
from .common.upload import unpack
from .formats import MULTI_FILE, READERS, recognise
from .formats.json_samples import read_samples
from .legacy import Channels, Read, read_for_layout
from .local.loading import load_files

_NO_HINTS = Hints()


def read_recording(
    parts: Sequence[tuple[str, bytes]], hints: Hints = _NO_HINTS, layout: Channels = None
) -> Recording:
    """Read one recording from its files, each a (name, content), whatever their format.

    `layout` is the channels that the caller will ask for, such as a gallery's.
    Raises UnreadableRecording, TooLarge or, for a bad hint, InvalidRequest.
    """
    hints = checked(hints)
    format, upload = recognise(unpack(parts))
    with _refusing_damage(format):
        recording = _read(partial(READERS[format].read, upload), hints, layout)
    if upload.others and recording.format not in MULTI_FILE:
        unused = f"Of {len(upload.others) + 1} files, only the {recording.format} one was read."
        return replace(recording, warnings=(*recording.warnings, unused))
    return recording


def read_path(path: Path, hints: Hints = _NO_HINTS, layout: Channels = None) -> Recording:
    return read_files([path], hints, layout)


def read_files(
    paths: Sequence[Path], hints: Hints = _NO_HINTS, layout: Channels = None
) -> Recording:
    """Read a local recording, also in a format that only MNE opens. Not for a client's paths."""
    parts, vendor = load_files([Path(path) for path in paths])
    recording = read_recording(parts, hints, layout)
    return replace(recording, format=f"{vendor}, through MNE") if vendor else recording


def from_samples(samples: Any, hints: Hints, layout: Channels = None) -> Recording:
    """Read channels in rows: an array, or untrusted parsed JSON with null where missing."""
    hints = checked(hints)
    with _refusing_damage("JSON"):
        return _read(partial(read_samples, samples), hints, layout)


def _read(read: Read, hints: Hints, layout: Channels) -> Recording:
    hints = replace(hints, layout=tuple(layout) if layout else None)
    return to_muse_scale(read_for_layout(read, hints, layout), hints.muse_scale)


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
