"""Signal that is ready for features: what the service keeps of an enrollment."""

from dataclasses import dataclass

import numpy as np

from ..common.arrays import Arrays, FloatArray

SFREQ = 160.0


@dataclass(frozen=True, eq=False)
class CleanSignal:
    segments: tuple[FloatArray, ...]
    """Unbroken usable stretches in time order: float32 microvolts at SFREQ, (n_channels, n)."""
    channels: tuple[str, ...]
    bad_channels: tuple[str, ...] = ()
    """Their rows are estimated from the other channels and say nothing about the person."""

    @property
    def seconds(self) -> float:
        return sum(segment.shape[1] for segment in self.segments) / SFREQ

    def to_arrays(self) -> Arrays:
        return {
            "samples": np.concatenate(self.segments, axis=1, dtype=np.float32),
            "lengths": np.array([segment.shape[1] for segment in self.segments], np.int64),
            "channels": np.array(self.channels, np.str_),
            "bad": np.array([name in self.bad_channels for name in self.channels]),
        }

    @classmethod
    def from_arrays(cls, arrays: Arrays) -> "CleanSignal":
        segments = np.split(arrays["samples"], np.cumsum(arrays["lengths"])[:-1], axis=1)
        names = arrays["channels"]
        return cls(tuple(segments), tuple(names.tolist()), tuple(names[arrays["bad"]].tolist()))
