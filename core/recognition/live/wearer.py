"""Whether the latest blocks of a sitting come from the same head as the ones before them.

Each block is a direction in the model's feature space. Two groups of blocks are compared by the
mean cosine between the groups, divided by the geometric mean of the cosines within each. That
takes the blocks' own noise out: the likeness is near 1 for one person and near 0 for two, whatever
the headset, and needs no threshold from training. Every split of the latest blocks is tried.
"""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from ...common.arrays import Arrays, FloatArray

# The likeness under which the wearer has changed, by the number of blocks after the split. A
# headset cannot change heads without losing contact, so less evidence is needed at an interruption.
_UNBROKEN = np.array([-np.inf, -np.inf, 0.10, 0.24, 0.35, 0.35])
_INTERRUPTED = np.array([-np.inf, 0.15, 0.35, 0.47, 0.52, 0.52])
_RECOGNISED_BY_ONE = 0.65
_RECOGNISED = 0.55
_ONE_BLOCK_ALLOWANCE = 0.3  # a reference of one block may be a poor one
_MEMORY_BLOCKS = 24  # the reference fades over about so many, to follow slow drift
_LEAST_COSINE = 0.05
_RECENT = len(_UNBROKEN)


@dataclass
class Wearer:
    total: FloatArray = field(default_factory=lambda: np.zeros(0, np.float32))
    """The weighted sum of the reference's directions."""
    weight: float = 0.0
    squared_weight: float = 0.0
    recent: FloatArray = field(default_factory=lambda: np.zeros((0, 0), np.float32))
    """(block, feature), oldest first. They join the reference only once no split can blame them."""
    after_gap: list[bool] = field(default_factory=list)
    """Whether each of them follows an interruption."""
    n_unrecognised: int = 0
    """How many of them, from the end, follow an interruption and are not known to match."""
    interrupted: bool = False
    """Whether contact was lost since the last block."""
    matches: bool = True
    """Whether the last block by itself is clearly the wearer's."""

    @property
    def is_recognised(self) -> bool:
        return not (self.interrupted or self.n_unrecognised)

    def learn(self, frames: FloatArray) -> None:
        """Add a block that is known to be the wearer's."""
        self._add_to_reference(_direction(frames))

    def has_changed(self, frames: FloatArray) -> bool:
        """Take the next block."""
        if not self.weight:
            self.learn(frames)
            self.interrupted = False
            return False
        self._append(_direction(frames))
        likeness, is_lone = self._likeness()
        likeness += _ONE_BLOCK_ALLOWANCE * is_lone
        size = len(likeness)
        bars = np.where(self.after_gap[::-1], _INTERRUPTED[:size], _UNBROKEN[:size])
        # A split inside the unrecognised blocks would take some of them for the wearer's.
        first = max(self.n_unrecognised - 1, 0)
        if (likeness < bars)[first:].any():
            return True
        if likeness[first] >= (_RECOGNISED if first else _RECOGNISED_BY_ONE):
            self.n_unrecognised = 0
        self.matches = self.is_recognised and bool(likeness[0] >= _RECOGNISED_BY_ONE)
        return False

    def to_arrays(self) -> Arrays:
        counts = [self.weight, self.squared_weight, self.n_unrecognised, self.interrupted]
        return {
            "total": self.total,
            "recent": self.recent,
            "after_gap": np.array(self.after_gap, bool),
            "counts": np.array(counts),
        }

    @classmethod
    def from_arrays(cls, arrays: Arrays) -> "Wearer":
        weight, squared, n_unrecognised, interrupted = arrays["counts"].tolist()
        recent = arrays["recent"], arrays["after_gap"].tolist()
        return cls(arrays["total"], weight, squared, *recent, int(n_unrecognised), interrupted > 0)

    def _add_to_reference(self, direction: FloatArray) -> None:
        kept = 1 - 1 / _MEMORY_BLOCKS
        self.total = (kept * self.total if self.weight else 0) + direction.astype(np.float32)
        self.weight = kept * self.weight + 1
        self.squared_weight = kept**2 * self.squared_weight + 1

    def _append(self, direction: FloatArray) -> None:
        if len(self.recent) == _RECENT:
            if self.n_unrecognised < _RECENT:
                self._add_to_reference(self.recent[0])
            else:
                self.n_unrecognised -= 1
                self.after_gap[1] = True
            self.recent, self.after_gap = self.recent[1:], self.after_gap[1:]
        self.recent = np.vstack([*self.recent, direction], dtype=np.float16)
        self.after_gap.append(self.interrupted)
        self.n_unrecognised += not self.is_recognised
        self.interrupted = False

    def _likeness(self) -> tuple[FloatArray, NDArray[np.bool_]]:
        """Of the last 1, 2, ... blocks to all before them, and whether that is a single block."""
        later = self.recent[::-1].astype(np.float32).cumsum(axis=0)
        earlier = self.total + later[-1] - later
        n_later = np.arange(1, len(later) + 1)
        n_earlier = self.weight + len(later) - n_later
        squares = self.squared_weight + len(later) - n_later
        between = np.vecdot(earlier, later) / (n_earlier * n_later)
        # Each side's cosine with itself, steadied by the other's, which a single block must use.
        cosines = _mean_cosine(earlier, n_earlier, squares), _mean_cosine(later, n_later, n_later)
        trust = n_earlier**2 / squares - 1, n_later - 1
        within = [
            (trust[own] * cosines[own] + (trust[other] > 0) * cosines[other])
            / (trust[own] + (trust[other] > 0) + 1e-9)
            for own, other in ((0, 1), (1, 0))
        ]
        scale = np.sqrt(np.maximum(within, _LEAST_COSINE).prod(axis=0))
        return between / scale, n_earlier == 1


def _direction(frames: FloatArray) -> FloatArray:
    mean = frames.mean(axis=0)
    return mean / (np.linalg.norm(mean) + 1e-12)


def _mean_cosine(sums: FloatArray, weights: np.ndarray, squares: np.ndarray) -> FloatArray:
    """Between different unit vectors, from their weighted sum; about 0 if there is only one."""
    return (np.vecdot(sums, sums) - squares) / np.maximum(weights**2 - squares, 1)
