"""The data records of EDF, BDF and GDF: each holds a stretch of every signal in turn."""

from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...common.arrays import FloatArray
from ...common.errors import UnreadableRecording
from ..common.notes import Notes

INT24 = "int24"
_BLOCK_SAMPLES = 2**16  # stays in the processor's cache


class Records:
    def __init__(
        self, data: bytes, start: int, counts: Sequence[int], types: Sequence[str]
    ) -> None:
        """`counts` and `types` give each signal's samples in a record, and their NumPy type."""
        sizes = {kind: 3 if kind == INT24 else np.dtype(kind).itemsize for kind in set(types)}
        widths = [count * sizes[kind] for count, kind in zip(counts, types, strict=True)]
        self._offsets = [0, *accumulate(widths)]
        self._counts, self._types = counts, types
        size = self._offsets[-1]
        if size == 0 or min(counts) < 0:
            raise UnreadableRecording("The header is damaged: its samples per record are invalid.")
        whole, self._spare = divmod(max(len(data) - start, 0), size)
        if whole == 0:
            raise UnreadableRecording(
                "The file was cut short: it holds no whole data record. Send the complete file."
            )
        self._bytes = np.frombuffer(data, np.uint8, whole * size, start).reshape(whole, size)

    def __len__(self) -> int:
        return len(self._bytes)

    def reconcile(self, stated: int | None, notes: Notes, has_trailer: bool = False) -> None:
        """Keep the whole records that are there, unless an event table follows those stated."""
        if has_trailer and stated is not None and 0 < stated <= len(self):
            self._bytes = self._bytes[:stated]
        elif stated is None or stated < 1:
            notes.warn(f"The header has no record count; the {len(self)} whole records were read.")
        elif stated != len(self):
            cause = "was cut short" if stated > len(self) else "is longer than its header says"
            notes.warn(f"The file {cause}: {len(self)} whole records were read, not {stated}.")
        elif self._spare:
            notes.warn("The file ends in a partial record, which was left out.")

    def pieces(self, n_bytes: int) -> Iterator[NDArray[np.uint8]]:
        """Runs of whole records of about this size, each (n_records, n_bytes)."""
        step = max(1, n_bytes // self._bytes.shape[1])
        return (self._bytes[first : first + step] for first in range(0, len(self), step))

    def raw(self, signal: int) -> NDArray[np.uint8]:
        """The bytes of one signal, (n_records, n_bytes)."""
        return self._bytes[:, self._offsets[signal] : self._offsets[signal + 1]]

    def physical(self, signals: Sequence[int], ranges: FloatArray, notes: Notes) -> FloatArray:
        """Signals of one rate; `ranges` is their physical min, max and digital min, max, (4, n)."""
        low, high, digital_low, digital_high = ranges
        gain = (high - low) / (digital_high - digital_low)
        offset = low - gain * digital_low
        unscaled = ~np.isfinite(gain + offset) | (gain == 0)
        if unscaled.any():
            notes.warn(
                f"The header has no valid range for {unscaled.sum()} channels; "
                "their stored values were taken as they are."
            )
            gain[unscaled], offset[unscaled] = 1, 0
        count = self._counts[signals[0]]
        samples = np.empty((len(signals), len(self), count), np.float32)
        for rows in self._runs(signals):
            span = slice(
                self._offsets[signals[rows.start]], self._offsets[signals[rows.stop - 1] + 1]
            )
            step = max(1, _BLOCK_SAMPLES // (count * (rows.stop - rows.start)))
            for first in range(0, len(self), step):
                block = _decode(
                    self._bytes[first : first + step, span], self._types[signals[rows.start]]
                )
                values = block.reshape(len(block), -1, count) * gain[rows, None]
                values += offset[rows, None]
                samples[rows, first : first + step] = values.swapaxes(0, 1)
        return samples.reshape(len(signals), -1)

    def _runs(self, signals: Sequence[int]) -> list[slice]:
        """Neighbours of one type, which decode in one step."""
        starts = [
            row
            for row, signal in enumerate(signals)
            if row == 0
            or signal != signals[row - 1] + 1
            or self._types[signal] != self._types[signal - 1]
        ]
        return [slice(a, b) for a, b in zip(starts, [*starts[1:], len(signals)], strict=True)]


def _decode(raw: NDArray[np.uint8], kind: str) -> NDArray[Any]:
    if kind != INT24:
        return raw.view(kind)
    padded = np.zeros((len(raw), raw.shape[1] // 3, 4), np.uint8)
    padded[..., 1:] = raw.reshape(len(raw), -1, 3)
    return padded.view("<i4")[..., 0] >> 8
