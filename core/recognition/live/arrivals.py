"""Which of a stream's numbered samples have come, so that each is used once."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from ...common.errors import TooLarge

MAX_GAPS = 4096


@dataclass
class Arrivals:
    edges: NDArray[np.int64] = field(default_factory=lambda: np.empty(0, np.int64))
    """The start and stop of each unbroken run of numbers, in rising order."""

    @property
    def count(self) -> int:
        return int((self.edges[1::2] - self.edges[::2]).sum())

    @property
    def span(self) -> int:
        """How many samples there would be without the gaps."""
        return int(self.edges[-1] - self.edges[0]) if self.edges.size else 0

    @property
    def next_offset(self) -> int:
        return int(self.edges[-1]) if self.edges.size else 0

    def add(self, start: int, stop: int) -> NDArray[np.int64]:
        """Note these numbers, and give those of them that are new."""
        numbers = np.arange(start, stop, dtype=np.int64)
        # A number lies inside a run if an odd count of edges is at or below it.
        new = numbers[self.edges.searchsorted(numbers, "right") % 2 == 0]
        if new.size:
            before, after = self.edges[self.edges < start], self.edges[self.edges > stop]
            opening = [] if before.size % 2 else [start]
            closing = [] if after.size % 2 else [stop]
            self.edges = np.concatenate([before, np.array(opening + closing, np.int64), after])
        if self.edges.size > 2 * (MAX_GAPS + 1):
            raise TooLarge(f"The stream has over {MAX_GAPS:,} gaps. Check the connection.")
        return new
