"""Paths and MNE objects, into and out of the library."""

import os
from collections.abc import Iterable, Sequence
from numbers import Integral, Real
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from eegauth._bundled.core.common.errors import UnreadableRecording
from eegauth._bundled.core.readers.from_mne import from_mne, to_mne
from eegauth._bundled.core.readers.mne_objects import is_mne
from eegauth._bundled.core.readers.reading import read_path
from eegauth._bundled.core.signal import simulation
from eegauth._bundled.core.signal.electrodes import layout_from
from eegauth._bundled.core.signal.recording import Hints, Recording

from .errors import check_type, warn

if TYPE_CHECKING:
    import mne

FilePath: TypeAlias = str | os.PathLike[str]
Source: TypeAlias = "FilePath | mne.io.BaseRaw | mne.BaseEpochs"
Names: TypeAlias = str | Sequence[str]
"""A list, or one string with commas."""


class Trials(list["mne.BaseEpochs"]):
    """Epochs of one layout that make one recording."""


def read(
    path: FilePath,
    *,
    device: str | None = None,
    sfreq: float | None = None,
    channel_names: Names | None = None,
    unit: str | None = None,
) -> "mne.io.BaseRaw":
    """The EEG channels of a file in any format that eegauth reads, unfiltered.

    The keywords supply what the file does not say. Gaps are `BAD_` annotations, channels without
    contact are in `info["bads"]`, and whatever was assumed is in `info["description"]`.
    """
    recording = read_path(as_path(path), as_hints(device, sfreq, channel_names, unit))
    for warning in recording.warnings:
        warn(warning)
    return to_mne(recording)


def simulate(
    person: int,
    seconds: float,
    take: int = 0,
    *,
    day: int = 0,
    channels: Names = simulation.CHANNELS,
) -> "mne.io.BaseRaw":
    """Simulated EEG, for trying code out. Real people are much harder to tell apart.

    Another `take` is fresh signal of the same `person`; another `day` also shifts the electrodes.
    """
    check_type(Integral, "a whole number", person=person, take=take, day=day)
    raw = to_mne(simulation.simulate(person, seconds, take, day=day, channels=as_layout(channels)))
    raw.info["description"] = "Simulated EEG"
    return raw


def as_recording(
    source: "Source | Trials", layout: Sequence[str] | None = None, hints: Hints | None = None
) -> Recording:
    """An MNE object describes itself, so `hints` are for paths."""
    if isinstance(source, Trials):
        return from_mne(*source)
    if is_mne(source):
        return from_mne(source)
    if isinstance(source, str | os.PathLike):
        return read_path(as_path(source), hints or Hints(), layout)
    raise UnreadableRecording(
        f"A recording is a path, an mne.io.Raw or mne.Epochs, not a {type(source).__name__}. "
        "Put an array of volts into an mne.io.RawArray."
    )


def as_sources(sources: "Source | Iterable[Source]") -> list[Source]:
    """One recording counts as a list of one."""
    one = is_mne(sources) or isinstance(sources, str | bytes) or not isinstance(sources, Iterable)
    return [sources] if one else list(sources)  # type: ignore[arg-type]


def is_epochs(value: Any) -> bool:
    return is_mne(value) and hasattr(value, "events")


def name_of(source: Source, position: int) -> str:
    return os.fspath(source) if isinstance(source, str | os.PathLike) else f"recording {position}"


def as_path(path: FilePath) -> Path:
    check_type(str | os.PathLike, "a file's path", path=path)
    return Path(os.path.expanduser(path))  # noqa: PTH111 (Path's own raises on `~unknown`)


def as_hints(
    device: str | None, sfreq: float | None, channel_names: Names | None, unit: str | None
) -> Hints:
    check_type(str | None, "text", device=device, unit=unit)
    check_type(Real | None, "a number of Hz", sfreq=sfreq)
    return Hints(device, sfreq, None if channel_names is None else _names(channel_names), unit)


def as_layout(channels: Names) -> tuple[str, ...]:
    """In the spelling that the readers give: `FP1` and `Fp1.` are `Fp1`."""
    return layout_from([name for name in _names(channels) if name])


def _names(names: Names) -> tuple[str, ...]:
    check_type(Iterable, "a list of names", channels=names)
    return tuple(str(n).strip() for n in (names.split(",") if isinstance(names, str) else names))
