"""A recording, in any of the shapes that callers hold one, as the parts of a request."""

import io
import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any, Protocol, TypeAlias, TypedDict

from .companions import with_companions
from .errors import ClientError

MAX_UPLOAD_BYTES = 512 * 2**20
"""The server's limit, so that a file over it is neither read nor sent."""
SIDECAR = r"\.md\.(?:edf|bdf|csv)|_intervalmarker\.csv|_(?:channels|events)\.tsv|\.md|\.vmrk"
"""Endings of the files that programs write beside a recording."""
DATA = r"\.(?:eeg|dat|seg|fdt)"
"""Endings of the files that hold the samples for a header."""
RECORDING = r"\.(?:edf|bdf|gdf|vhdr|set|fif|xdf|csv|tsv|txt|npy|npz|json|zip)"


class Raw(Protocol):
    """An MNE `Raw`."""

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
    if len(paths) == len(items):
        return _read(paths)
    is_raw = hasattr(recording, "get_channel_types")
    return [("recording.npz", _pack_raw(recording) if is_raw else pack_samples(recording))]


def fields_of(hints: Hints) -> dict[str, Any]:
    if unknown := hints.keys() - Hints.__annotations__.keys():
        raise TypeError(f"Unexpected keyword argument {min(unknown)!r}.")
    names = hints.get("channel_names")
    if names is None or isinstance(names, str):
        return dict(hints)
    return {**hints, "channel_names": ",".join(names)}


def pack_samples(samples: Any, **description: Any) -> bytes:
    """An .npz file. As JSON, a few minutes of a research cap would pass the server's limit."""
    import numpy as np

    try:
        matrix: Any = np.ma.filled(np.ma.asarray(samples, dtype=float), np.nan)
    except (TypeError, ValueError):
        matrix = np.empty(0)
    if matrix.ndim != 2 or not matrix.size:
        raise ClientError(
            "unreadable_recording",
            "A recording is a path, a list of paths, a file's bytes, an MNE Raw, or an array of "
            "numbers with one row for each channel.",
        )
    file = io.BytesIO()
    np.savez(file, samples=matrix, **description)
    return file.getvalue()


def ending(name: str, pattern: str) -> str:
    """The end of a file's name if it fits `pattern`, gzipped or not; else an empty string."""
    match = re.search(rf"(?:{pattern})(?:\.gz)?$", name.lower())
    return match[0] if match else ""


def _pack_raw(raw: Any) -> bytes:
    """The EEG alone: the rest of a Raw's description can name the person."""
    picks = [index for index, kind in enumerate(raw.get_channel_types()) if kind == "eeg"]
    if not picks:
        raise ClientError(
            "unreadable_recording", "The Raw has no EEG channel. Use its `set_channel_types`."
        )
    return pack_samples(
        raw.get_data(picks, reject_by_annotation="NaN", verbose="error"),
        channel_names=[raw.ch_names[index] for index in picks],
        sfreq=raw.info["sfreq"],
        unit="V",
    )


def _read(paths: list[Path]) -> list[tuple[str, bytes]]:
    try:
        found = {file.resolve(): file for path in paths for file in with_companions(path)}
        files = list(found.values())
        if sum(file.stat().st_size for file in files) > MAX_UPLOAD_BYTES:
            limit = f"{MAX_UPLOAD_BYTES >> 20} MiB"
            raise ClientError("too_large", f"{files[0]} is over {limit}. Send a shorter recording.")
        return list(zip(_neutral_names(files), map(Path.read_bytes, files), strict=True))
    except OSError as error:
        detail = f"Cannot open {error.filename}: {error.strerror}."
        raise ClientError("unreadable_recording", detail) from error


def _neutral_names(files: list[Path]) -> list[str]:
    """File names often name the person, so only their endings are sent.

    The exception is several files of bare samples, which only their names tell apart.
    """
    known = [ending(file.name, f"{SIDECAR}|{DATA}|{RECORDING}") for file in files]
    bare = [not end or bool(ending(end, rf"{DATA}|\.npy")) for end in known]
    unknown = ".dat" if len(files) > 1 else ""
    return [
        file.name if is_bare and sum(bare) > 1 else f"recording{end or unknown}"
        for file, end, is_bare in zip(files, known, bare, strict=True)
    ]
