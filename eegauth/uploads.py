"""A recording, in any of the shapes that callers hold one, as the parts of a request."""

import io
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any, Protocol, TypeAlias, TypedDict

from ._bundled.core.common.errors import EegAuthError
from ._bundled.core.readers.local.endings import DATA, MOTION, RECORDING, SIDECAR, ending
from ._bundled.core.readers.local.loading import load_files
from ._bundled.core.readers.mne_objects import is_mne, pack_mne
from .errors import ClientError


class Raw(Protocol):
    """An MNE `Raw` or `Epochs`."""

    def get_channel_types(self) -> Any: ...


class Array(Protocol):
    def __array__(self) -> Any: ...


FilePath: TypeAlias = str | os.PathLike[str]
Recording: TypeAlias = (
    FilePath | Sequence[FilePath] | bytes | Raw | Array | Sequence[Sequence[float | None]]
)


class Hints(TypedDict, total=False):
    """What the recording itself does not say."""

    device: str | None
    sfreq: float | None
    channel_names: Sequence[str] | None
    unit: str | None


def files_of(recording: Recording) -> list[tuple[str, bytes]]:
    """The (name, content) of each file to send."""
    if isinstance(recording, bytes | bytearray | memoryview):
        return [("recording", bytes(recording))]
    items = recording if isinstance(recording, list | tuple) and recording else [recording]
    paths = [Path(item) for item in items if isinstance(item, str | os.PathLike)]
    try:
        if len(paths) == len(items):
            names, contents = zip(*load_files(paths).parts, strict=True)
            return list(zip(_neutral_names(names), contents, strict=True))
        return [("recording.npz", (pack_mne if is_mne(recording) else _pack_samples)(recording))]
    except EegAuthError as error:
        raise ClientError(error.code, error.detail) from error


def fields_of(hints: Hints) -> dict[str, Any]:
    if unknown := hints.keys() - Hints.__annotations__.keys():
        raise TypeError(f"Unexpected keyword argument {min(unknown)!r}.")
    names = hints.get("channel_names")
    if names is None or isinstance(names, str):
        return dict(hints)
    return {**hints, "channel_names": ",".join(names)}


def _pack_samples(samples: Any) -> bytes:
    """An .npz file. As JSON, a few minutes of a research cap would pass the server's limit."""
    import numpy as np

    try:
        matrix: Any = np.ma.filled(np.ma.asarray(samples, dtype=float), np.nan)
    except (TypeError, ValueError):
        matrix = np.empty(0)
    if matrix.ndim != 2 or not matrix.size:
        raise ClientError(
            "unreadable_recording",
            "A recording is a path, a list of paths, a file's bytes, an MNE Raw or Epochs, or an "
            "array of numbers with one row for each channel.",
        )
    file = io.BytesIO()
    np.savez(file, samples=matrix)
    return file.getvalue()


def _neutral_names(names: Sequence[str]) -> list[str]:
    """File names often name the person, so only their endings are sent.

    The exception is several files of bare samples, which only their names tell apart.
    """
    known = [ending(name, f"{MOTION}|{SIDECAR}|{DATA}|{RECORDING}") for name in names]
    bare = [not end or bool(ending(end, rf"{DATA}|\.npy")) for end in known]
    unknown = ".dat" if len(names) > 1 else ""
    return [
        name if is_bare and sum(bare) > 1 else f"recording{end or unknown}"
        for name, end, is_bare in zip(names, known, bare, strict=True)
    ]
