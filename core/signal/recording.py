"""What a reader makes of a file."""

from dataclasses import dataclass

from ..common.arrays import FloatArray


@dataclass(frozen=True)
class Hints:
    """What the caller knows and the file may not say."""

    device: str | None = None
    sfreq: float | None = None
    channel_names: tuple[str, ...] | None = None
    unit: str | None = None
    legacy: bool = False
    """Choose and name channels as version 0.1.0 did. Only `core.readers.reading` sets it."""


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
