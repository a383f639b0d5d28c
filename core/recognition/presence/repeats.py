"""Whether a stream repeats any of its earlier signal, in memory that hardly grows.

Each block leaves a fingerprint of about a second, which is looked for at every offset of the later
blocks. Older fingerprints are thinned out, so a long loop is noticed later and distrusted longer.
"""

import math
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from ...common.arrays import Arrays
from ...signal.clean_signal import CleanSignal
from ...signal.sign_code import (
    ROW_BITS,
    SAMPLES_PER_BIT,
    Rows,
    SignCode,
    lanes_of,
    row_at_every_offset,
    sign_code,
)

_ROWS = 5
_ROW_STARTS = np.arange(_ROWS) * ROW_BITS * SAMPLES_PER_BIT
_SPAN = _ROWS * ROW_BITS * SAMPLES_PER_BIT
_KEPT_PER_DOUBLING = 16  # of a fingerprint's age
_LEAST_CORRELATION = 0.55
_DEVIATIONS = 7.5  # what chance does not reach in 12 hours
_FIRST_ROW_DIFFERENCE = 0.28  # the share of its bits; the other rows are compared only below it


def code_of(block: CleanSignal) -> SignCode:
    """With a sign for every sample, so that a repeat is found at any offset."""
    return sign_code(lanes_of(block), SAMPLES_PER_BIT)


@dataclass
class RepeatCheck:
    fingerprints: Rows = field(default_factory=lambda: np.empty((0, _ROWS), np.uint64))
    numbers: NDArray[np.int64] = field(default_factory=lambda: np.empty(0, np.int64))
    """The block that each one is of, counted from 1."""
    tail: NDArray[np.bool_] = field(default_factory=lambda: np.empty((0, 0), bool))
    """The last block's last signs, for a repeat that lies across two blocks."""
    distrusted_until: int = 0

    @property
    def is_distrusting(self) -> bool:
        return bool(self.numbers.size and self.numbers[-1] <= self.distrusted_until)

    def is_repeat(self, code: SignCode) -> bool:
        """Take the `code_of` the next block, of 2 s or more."""
        bits = np.hstack([self.tail, code.bits]) if self.tail.size else code.bits
        rows = row_at_every_offset(bits, SAMPLES_PER_BIT)
        number = int(self.numbers[-1]) + 1 if self.numbers.size else 1
        found = self._find(rows, len(bits) * ROW_BITS, code.redundancy)
        if found.size:
            age = number - int(self.numbers[found.max()])
            # Long enough to reach the next fingerprint that was kept.
            until = number + 2 + 2 * age // _KEPT_PER_DOUBLING
            self.distrusted_until = max(self.distrusted_until, until)

        middle = bits.shape[1] - (code.bits.shape[1] + _SPAN) // 2
        lowest_bit = self.numbers & -self.numbers
        kept = number - self.numbers < 2 * _KEPT_PER_DOUBLING * lowest_bit
        self.fingerprints = np.vstack([self.fingerprints[kept], rows[middle + _ROW_STARTS]])
        self.numbers = np.append(self.numbers[kept], number)
        self.tail = bits[:, -_SPAN:]
        return self.is_distrusting

    def to_arrays(self) -> Arrays:
        return {name: np.asarray(value) for name, value in vars(self).items()}

    @classmethod
    def from_arrays(cls, arrays: Arrays) -> "RepeatCheck":
        until = int(arrays["distrusted_until"])
        return cls(arrays["fingerprints"], arrays["numbers"], arrays["tail"], until)

    def _find(self, rows: Rows, row_bits: int, redundancy: float) -> NDArray[np.intp]:
        """The fingerprints that occur in these rows."""
        starts = rows[: rows.size - _ROW_STARTS[-1]]
        differing = np.bitwise_count(self.fingerprints[:, :1] ^ starts)
        close = np.flatnonzero(differing <= int(_FIRST_ROW_DIFFERENCE * row_bits))
        which, where = np.divmod(close, starts.size)
        whole = self.fingerprints[which] ^ rows[where[:, None] + _ROW_STARTS]
        n_bits = _ROWS * row_bits
        correlation = 1 - 2 * np.bitwise_count(whole).sum(axis=1) / n_bits
        by_chance = _DEVIATIONS * math.sqrt(redundancy / n_bits)
        return which[correlation >= min(max(_LEAST_CORRELATION, by_chance), 0.85)]
