"""The interface of a feature set."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from ..common.arrays import Arrays, FloatArray
from ..signal.clean_signal import CleanSignal


@dataclass(frozen=True)
class FeatureSet(ABC):
    """Turns signal into frames. The fields of a subclass are its parameters."""

    directional: ClassVar[bool] = False
    """Whether a frame's direction tells who it is, and its length how far it is from everyone.
    Methods then see unit frames, and a probe that lies far out matches no one."""

    @property
    def reach(self) -> float:
        """A directional probe lies far out at this many times the usual length of a frame."""
        return 1.0

    @abstractmethod
    def extract(self, signal: CleanSignal) -> FloatArray:
        """Measurements that need no training, (n_frames, ...), in time order."""

    def extract_all(self, signals: Sequence[CleanSignal]) -> list[FloatArray]:
        """`extract` of each. Override it if many short signals are quicker together."""
        return [self.extract(signal) for signal in signals]

    def fit(self, people: Sequence[Sequence[FloatArray]], channels: Sequence[str]) -> Arrays:
        """Learn what `transform` needs from `extract` of each recording of each person."""
        frames = np.concatenate([frames for person in people for frames in person])
        spread = frames.std(axis=0)
        return {"mean": frames.mean(axis=0), "scale": np.where(spread > 0, spread, 1.0)}

    def transform(self, state: Arrays, extracted: FloatArray) -> FloatArray:
        """The frames that a method sees, (n_frames, n_features)."""
        return (extracted - state["mean"]) / state["scale"]

    def to_arrays(self, state: Arrays) -> Arrays:
        """What `fit` gave, in plain arrays for storage. Override both if it holds objects."""
        return state

    def from_arrays(self, stored: Arrays) -> Arrays:
        return stored
