"""Columns of numbers, whether they came as text or as an array."""

from abc import ABC, abstractmethod
from collections.abc import Sequence

import numpy as np

from ...common.arrays import FloatArray
from ...signal import limits

HEAD_ROWS = 256


class Table(ABC):
    labels: list[str]
    """Blank for columns without a heading."""
    head: FloatArray
    """The first rows, (n_rows, n_columns), NaN where a cell holds no number."""
    preamble: str = ""
    """The lines above the data. They can name a person, so only numbers are taken from them."""
    text_columns: frozenset[int] = frozenset()
    clock_columns: frozenset[int] = frozenset()
    """Times of day, read as seconds."""

    @abstractmethod
    def read(
        self, eeg: Sequence[int], others: Sequence[int], enough: int | None = None
    ) -> tuple[FloatArray, FloatArray]:
        """Two sets of columns, each column as a row: the EEG in float32, others in float64.

        It may stop after `enough` rows.
        """


class ArrayTable(Table):
    def __init__(
        self,
        columns: Sequence[FloatArray] | FloatArray,
        labels: Sequence[str] = (),
        preamble: str = "",
    ) -> None:
        limits.check_columns(len(columns))
        self._columns = columns
        self.labels = list(labels) or [""] * len(columns)
        self.head = np.array([column[:HEAD_ROWS] for column in columns], float).T
        self.preamble = preamble

    def read(
        self, eeg: Sequence[int], others: Sequence[int], enough: int | None = None
    ) -> tuple[FloatArray, FloatArray]:
        limits.check_size(len(eeg), len(self._columns[0]))
        return self._rows(eeg, np.float32, enough), self._rows(others, np.float64, enough)

    def _rows(
        self, indexes: Sequence[int], dtype: type[np.floating], end: int | None
    ) -> FloatArray:
        rows = np.empty((len(indexes), len(self._columns[0][:end])), dtype)
        for row, index in enumerate(indexes):
            rows[row] = self._columns[index][:end]
        return rows
