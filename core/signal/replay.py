"""EEG never repeats, so a probe that shares a stretch with earlier signal is a replay.

A sketch is a version byte and then rows: 16 signs (0.3 s) of each of four lanes, as little-endian
uint16. To find a probe in hours of rows without trying every alignment:

1. Each lane of each row is looked up by its first few bits in the probe's rows at every offset.
2. The hits are ranked by how well their whole row and its two neighbours agree.
3. The best are compared along the whole probe. A run that agrees beyond chance is a replay.

The key grows with the history, which keeps the number of hits small.
"""

import math
from collections.abc import Sequence
from functools import cache

import numpy as np
from numpy.typing import NDArray

from core.common.arrays import FloatArray
from core.common.errors import InvalidRequest
from core.signal.clean_signal import SFREQ, CleanSignal
from core.signal.sign_code import LANES, SAMPLES_PER_BIT, SignCode, lanes_of, sign_code

HISTORY_SECONDS = 3600.0
"""How much of a person's accepted probes is remembered, besides their enrollment."""

_VERSION = b"\x01"
_ROW_BITS = 16
_PHASES = 6  # offsets tried per bit: a crop need not fall on the grid of the original
_ROW_STEP = _ROW_BITS * _PHASES
_WINDOW = round(8 * SFREQ)
_WINDOW_OVERLAP = round(2 * SFREQ)
_MIN_HITS = 3000
_MAX_HITS_PER_KEY = 32
_FINALISTS = 24
_FALSE_ALARMS = 1e-5

Rows = NDArray[np.uint64]
Indexes = NDArray[np.intp]


class Probe:
    """Signal that is both looked for and sketched, and is coded only once if it is short."""

    def __init__(self, signal: CleanSignal) -> None:
        self._lanes = lanes_of(signal)
        self._codes = [sign_code(window, _PHASES) for window in _windows(self._lanes)]

    def sketch(self) -> bytes:
        if len(self._codes) > 1:
            return _packed(sign_code(self._lanes).bits)
        n_bits = self._lanes.shape[1] // SAMPLES_PER_BIT
        return _packed(self._codes[0].bits[:, : n_bits * _PHASES : _PHASES])

    def overlaps(self, history: Sequence[bytes]) -> bool:
        return self.evidence(history) > 1

    def evidence(self, history: Sequence[bytes]) -> float:
        if not history:
            return 0.0
        rows = _rows_of(history)
        best = max(_best_agreement(code, rows) for code in self._codes)
        alignments = rows.size * self._lanes.shape[1] * _PHASES / SAMPLES_PER_BIT
        return best / math.sqrt(2 * math.log(alignments / _FALSE_ALARMS))


def sketch(signal: CleanSignal) -> bytes:
    """What is kept of signal to know it again: 27 bytes a second."""
    return _packed(sign_code(lanes_of(signal)).bits)


def overlaps(probe: CleanSignal, history: Sequence[bytes]) -> bool:
    """Whether part of `probe` occurs in the signal that these sketches were made of."""
    return evidence(probe, history) > 1


def evidence(probe: CleanSignal, history: Sequence[bytes]) -> float:
    """The best agreement with the history, as a multiple of what chance could explain."""
    return Probe(probe).evidence(history) if history else 0.0


def _packed(bits: NDArray[np.bool_]) -> bytes:
    padded = np.zeros((LANES, math.ceil(bits.shape[1] / _ROW_BITS) * _ROW_BITS), bool)
    padded[: len(bits), : bits.shape[1]] = bits
    return _VERSION + np.packbits(padded, axis=1, bitorder="little").view("<u2").T.tobytes()


def _windows(lanes: FloatArray) -> list[FloatArray]:
    n_samples = lanes.shape[1]
    n_windows = max(1, math.ceil((n_samples - _WINDOW_OVERLAP) / (_WINDOW - _WINDOW_OVERLAP)))
    length = math.ceil((n_samples - _WINDOW_OVERLAP) / n_windows) + _WINDOW_OVERLAP
    starts = [(n_samples - length) * k // max(1, n_windows - 1) for k in range(n_windows)]
    return [lanes[:, start : start + length] for start in starts]


def _rows_of(history: Sequence[bytes]) -> Rows:
    if not all(each.startswith(_VERSION) for each in history):
        raise InvalidRequest("A replay sketch was written by a newer eegauth. Upgrade this server.")
    return np.frombuffer(b"".join([each[1:] for each in history]), "<u8")


def _best_agreement(code: SignCode, history: Rows) -> float:
    """In standard deviations of chance."""
    n_lanes = len(code.bits)
    probe = _row_at_every_offset(code.bits)
    if not probe.size or not history.size:
        return 0.0
    row, offset = _hits(probe, history, n_lanes)
    if row.size > _FINALISTS:
        near = np.arange(-1, 2)[:, None]
        agreement = _agreement(probe, offset + near * _ROW_STEP, history, row + near, n_lanes)
        best = np.abs(agreement.sum(axis=0)).argpartition(-_FINALISTS)[-_FINALISTS:]
        row, offset = row[best], offset[best]

    along = np.arange(-1, probe.size // _ROW_STEP + 1)[:, None] - offset // _ROW_STEP
    totals = _agreement(probe, offset + along * _ROW_STEP, history, row + along, n_lanes)
    totals = totals.cumsum(axis=0, dtype=np.float32)
    # Agreement and disagreement both count: a copy may be negated.
    runs = np.abs(totals[:, None] - totals).max(axis=2, initial=0)
    best_run = float((runs / _chance_of_runs(len(totals))).max())
    return best_run / math.sqrt(n_lanes * code.redundancy)


@cache
def _chance_of_runs(n_rows: int) -> FloatArray:
    """The standard deviation of one lane's coin tosses between any two rows."""
    return np.sqrt(np.abs(np.arange(n_rows)[:, None] - np.arange(n_rows)).clip(1) * _ROW_BITS)


def _row_at_every_offset(bits: NDArray[np.bool_]) -> Rows:
    words: np.ndarray = bits.astype(np.uint16)
    for width in (1, 2, 4, 8):
        words = words[:, : -width * _PHASES] | words[:, width * _PHASES :] << width
    rows = np.zeros((words.shape[1], LANES), "<u2")
    rows[:, : len(words)] = words.T
    return rows.view("<u8").ravel()


def _hits(probe: Rows, history: Rows, n_lanes: int) -> tuple[Indexes, Indexes]:
    """History rows and probe offsets that share the key of a lane."""
    pairs = probe.size * history.size * n_lanes
    key_bits = min(max(1, round(math.log2(pairs / max(_MIN_HITS, history.size)))), 14)
    probe_keys, keys = _keys(probe, n_lanes, key_bits), _keys(history, n_lanes, key_bits)
    order = probe_keys.argsort(kind="stable")
    counts = np.bincount(probe_keys, minlength=LANES << key_bits)
    firsts = counts.cumsum() - counts

    [found] = (counts > 0).take(keys).nonzero()
    keys = keys.take(found)
    repeats = np.minimum(counts.take(keys), _MAX_HITS_PER_KEY)
    ends = repeats.cumsum()
    slots = np.arange(repeats.sum()) + (firsts.take(keys) - ends + repeats).repeat(repeats)
    return (found % history.size).repeat(repeats), (order % probe.size).take(slots)


def _keys(rows: Rows, n_lanes: int, key_bits: int) -> NDArray[np.uint16]:
    """Lane by lane: the lane's number, then where its sign changes, which negation leaves alone."""
    words = np.ascontiguousarray(rows.view("<u2").reshape(-1, LANES).T[:n_lanes])
    lane = np.arange(n_lanes, dtype=np.uint16)[:, None] << key_bits
    return ((words ^ words >> 1) & (2**key_bits - 1) | lane).ravel()


def _agreement(
    probe: Rows, offsets: Indexes, history: Rows, rows: Indexes, n_lanes: int
) -> NDArray[np.int16]:
    """Bits that agree less bits that differ, for each pair; zero past the ends of the probe."""
    n_bits = _ROW_BITS * n_lanes
    differing = probe.take(offsets, mode="clip") ^ history.take(rows, mode="clip")
    agreement = n_bits - 2 * np.bitwise_count(differing & np.uint64(2**n_bits - 1)).astype(np.int16)
    return agreement * ((offsets >= 0) & (offsets < probe.size))
