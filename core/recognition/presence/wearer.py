"""Whether the latest blocks of a sitting come from the same head as the ones before them.

Each block is a direction in the model's feature space. Two groups of blocks are compared by the
mean cosine between the groups, divided by the geometric mean of the cosines within each. That
takes the blocks' own noise out: the likeness is near 1 for one person and near 0 for two, whatever
the headset, and needs no threshold from training. Every split of the latest blocks is tried.
"""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ...common.arrays import Arrays, FloatArray

# The likeness under which the wearer has changed, by the number of blocks after the split. A
# headset cannot change heads without losing contact, so less evidence is needed at an interruption.
_UNBROKEN = (-math.inf, -math.inf, 0.10, 0.24, 0.35, 0.35)
_INTERRUPTED = (-math.inf, 0.15, 0.35, 0.47, 0.52, 0.52)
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
        likeness = self._likeness()
        # A split inside the unrecognised blocks would take some of them for the wearer's.
        first = max(self.n_unrecognised - 1, 0)
        for split in range(first, len(likeness)):
            bars = _INTERRUPTED if self.after_gap[-1 - split] else _UNBROKEN
            if likeness[split] < bars[split]:
                return True
        if likeness[first] >= (_RECOGNISED if first else _RECOGNISED_BY_ONE):
            self.n_unrecognised = 0
        self.matches = self.is_recognised and likeness[0] >= _RECOGNISED_BY_ONE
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
        earlier = self.recent.reshape(-1, direction.size)
        self.recent = np.concatenate([earlier, direction[None]], dtype=np.float16)
        self.after_gap.append(self.interrupted)
        self.n_unrecognised += not self.is_recognised
        self.interrupted = False

    def _likeness(self) -> list[float]:
        """Of the last 1, 2, ... blocks to all before them."""
        n_recent = len(self.recent)
        if self.weight + n_recent == 2:
            return [0.0]  # two blocks alone show nothing of their own noise
        later = np.tri(n_recent, dtype=np.float32) @ self.recent[::-1]
        earlier = self.total + later[-1] - later
        pairs = (earlier, later), (earlier, earlier), (later, later)
        products = zip(*(np.vecdot(*pair).tolist() for pair in pairs), strict=True)
        found = []
        for n_later, (between, earlier_square, later_square) in enumerate(products, 1):
            n_earlier = self.weight + n_recent - n_later
            one = _Side(earlier_square, n_earlier, self.squared_weight + n_recent - n_later)
            other = _Side(later_square, n_later, n_later)
            scale = n_earlier * n_later * math.sqrt(one.within(other) * other.within(one))
            found.append(between / scale + _ONE_BLOCK_ALLOWANCE * (n_earlier == 1))
        return found


class _Side(NamedTuple):
    """The blocks on one side of a split."""

    square: float
    """Of the length of their weighted sum."""
    weight: float
    squared_weight: float

    def within(self, other: "_Side") -> float:
        """Their mean cosine, steadied by the other side's, which a single block must use."""
        own, borrowed = self.weight**2 / self.squared_weight - 1, other.weight > 1
        cosine = (own * self._cosine + borrowed * other._cosine) / (own + borrowed or 1)
        return max(cosine, _LEAST_COSINE)

    @property
    def _cosine(self) -> float:
        return (self.square - self.squared_weight) / (self.weight**2 - self.squared_weight or 1)


def _direction(frames: FloatArray) -> FloatArray:
    total = frames.sum(axis=0)
    return total / (math.sqrt(total @ total) + 1e-12)
