"""What a reader makes of a file."""

from dataclasses import dataclass
from typing import Literal

from ..common.arrays import FloatArray

MuseScale = Literal["standard", "mind-monitor", "brainflow-5.22", "as-recorded"]
"""Whose microvolts a Muse's signal is read in. See `core.readers.common.muse_scale`."""


@dataclass(frozen=True)
class Hints:
    """What the caller knows and the file may not say."""

    device: str | None = None
    sfreq: float | None = None
    channel_names: tuple[str, ...] | None = None
    unit: str | None = None
    legacy: bool = False
    """Choose and name channels as version 0.1.0 did. Only `core.readers.reading` sets it."""
    layout: tuple[str, ...] | None = None
    """The channels that the caller will ask for. Only `core.readers.reading` sets it."""
    wiring: tuple[str, ...] | None = None
    """The site on each of a board's pins, with `-` for an unused one, as a gallery states it."""
    muse_scale: MuseScale = "standard"


@dataclass(frozen=True, eq=False)
class Recording:
    """EEG as recorded. Holds nothing of the file's header that could name a person."""

    samples: FloatArray
    """Microvolts, (n_channels, n_samples); NaN where a sample is missing."""
    sfreq: float
    channels: tuple[str, ...]
    """Unique names: canonical where the electrode site is known."""
    format: str = "array"
    breaks: tuple[int, ...] = ()
    """Sample indexes that do not follow on from the sample before."""
    lost_seconds: float = 0.0
    """Time that passed inside the breaks."""
    no_contact: tuple[str, ...] = ()
    """Channels for which the device itself reported no contact."""
    ignored_channels: tuple[str, ...] = ()
    assumptions: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    @property
    def seconds(self) -> float:
        return self.samples.shape[1] / self.sfreq
