"""A recording, in any of the shapes that callers hold one, as the parts of a request."""

import os
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Protocol, TypeAlias, TypedDict

from .arrays import eeg_picks, pack_mne, pack_samples
from .companions import with_companions
from .errors import ClientError
from .vendor_formats import vendor_file

MAX_UPLOAD_BYTES = 512 * 2**20
"""The server's limit, so that a file over it is neither read nor sent."""
SIDECAR = r"_intervalmarker\.csv|_(?:channels|events)\.tsv|\.md|\.[va]mrk|\.info"
"""Endings of the files that programs write beside a recording."""
DATA = r"\.(?:eeg|dat|seg|fdt)"
"""Endings of the files that hold the samples for a header."""
RECORDING = r"\.(?:edf|bdf|gdf|[va]hdr|set|fif|xdfz?|csv|tsv|txt|easy|npy|npz|json|mat|xlsx|zip)"
"""Endings of the files that the server reads."""
MOTION = r"\.md\.(?:edf|bdf|csv)"
"""EmotivPRO's exports with motion data: beside the EEG as EDF, and together with it as CSV."""
_BYTES_A_SAMPLE = 4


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
    if len(paths) == len(items):
        return _read(paths)
    is_mne = hasattr(recording, "get_channel_types")
    return [("recording.npz", pack_mne(recording) if is_mne else pack_samples(recording))]


def fields_of(hints: Hints) -> dict[str, Any]:
    if unknown := hints.keys() - Hints.__annotations__.keys():
        raise TypeError(f"Unexpected keyword argument {min(unknown)!r}.")
    names = hints.get("channel_names")
    if names is None or isinstance(names, str):
        return dict(hints)
    return {**hints, "channel_names": ",".join(names)}


def ending(name: str, pattern: str) -> str:
    """The end of a file's name if it fits `pattern`, gzipped or not; else an empty string."""
    match = re.search(rf"(?:{pattern})(?:\.gz)?$", name.lower())
    return match[0] if match else ""


def converted(paths: Sequence[Path]) -> tuple[str, bytes] | None:
    """The samples as a file to send, if the paths are a recording that only MNE can open."""
    with _opening():
        found = next(filter(None, map(vendor_file, paths)), None)
    if found is None:
        return None
    own = {file.resolve() for file in found.files}
    if other := next((path for path in paths if path.resolve() not in own), None):
        detail = f"{other} is no part of {found.files[0]}. Send one recording at a time."
        raise ClientError("unreadable_recording", detail)
    signal = found.open()
    if not (picks := eeg_picks(signal)):
        raise ClientError("unreadable_recording", f"{found.files[0]} holds no EEG channel.")
    _check_size(len(picks) * getattr(signal, "n_times", 0) * _BYTES_A_SAMPLE, found.files[0])
    with found.reading():
        return "recording.npz", pack_mne(signal, "float32")


def _read(paths: list[Path]) -> list[tuple[str, bytes]]:
    if samples := converted(paths):
        return [samples]
    with _opening():
        found = {file.resolve(): file for path in paths for file in with_companions(path)}
        files = list(found.values())
        _check_size(sum(file.stat().st_size for file in files), files[0])
        return list(zip(_neutral_names(files), map(Path.read_bytes, files), strict=True))


def _check_size(n_bytes: int, path: Path) -> None:
    if n_bytes > MAX_UPLOAD_BYTES:
        limit = f"{MAX_UPLOAD_BYTES >> 20} MiB"
        raise ClientError("too_large", f"{path} is over {limit}. Send a shorter recording.")


@contextmanager
def _opening() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        detail = f"Cannot open {error.filename}: {error.strerror}."
        raise ClientError("unreadable_recording", detail) from error


def _neutral_names(files: list[Path]) -> list[str]:
    """File names often name the person, so only their endings are sent.

    The exception is several files of bare samples, which only their names tell apart.
    """
    known = [ending(file.name, f"{MOTION}|{SIDECAR}|{DATA}|{RECORDING}") for file in files]
    bare = [not end or bool(ending(end, rf"{DATA}|\.npy")) for end in known]
    unknown = ".dat" if len(files) > 1 else ""
    return [
        file.name if is_bare and sum(bare) > 1 else f"recording{end or unknown}"
        for file, end, is_bare in zip(files, known, bare, strict=True)
    ]
