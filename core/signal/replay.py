"""EEG never repeats, so a probe that shares a stretch with earlier signal is a replay.

A sketch is a version byte and then rows: 16 signs (0.3 s) of each of four lanes, as little-endian
uint16. To find a probe in hours of rows without trying every alignment:

1. Each lane of each row is looked up by its first few bits in the probe's rows at every offset,
   read forwards and backwards.
2. The hits are ranked by how well their whole row and its two neighbours agree.
3. The best are compared along the whole probe. A run that agrees beyond chance is a replay.
4. A steady tone, from the headset or a flickering light, agrees with any earlier one. So a narrow
   result must hold once the probe's tones are taken out.

The key grows with the history, which keeps the number of hits small.
"""

import math
from collections.abc import Sequence
from functools import cache

import numpy as np
from numpy.typing import NDArray

from ..common.arrays import FloatArray
from ..common.errors import InvalidRequest
from .clean_signal import SFREQ, CleanSignal
from .loops import loop_evidence
from .sign_code import (
    LANES,
    ROW_BITS,
    SAMPLES_PER_BIT,
    Rows,
    SignCode,
    lanes_of,
    row_at_every_offset,
    sign_code,
    without_lines,
)

_VERSION = b"\x01"
_PHASES = 6  # offsets tried per bit: a crop need not fall on the grid of the original
_ROW_STEP = ROW_BITS * _PHASES
_WINDOW = round(8 * SFREQ)
_WINDOW_OVERLAP = round(2 * SFREQ)
_MIN_HITS = 3000
_MAX_EXCESS_HITS = 32  # of one key, over twice its fair share: a tone would give it thousands
_CANDIDATES = 24
_FALSE_ALARMS = 1e-5
_BEYOND_DOUBT = 2.5
_LEFT_WITHOUT_LINES = 0.85  # a true copy, too, loses some agreement with its tones

Indexes = NDArray[np.intp]
Alignments = tuple[Indexes, Indexes]
"""Rows of the history, and the offset in the probe that goes with each."""


class Probe:
    """Signal that is both looked for and sketched, and is coded only once if it is short."""

    def __init__(self, signal: CleanSignal) -> None:
        self._lanes = lanes_of(signal)
        self._windows = _windows(self._lanes)
        self._codes = [sign_code(window, _PHASES) for window in self._windows]
        self._whole = self._codes[0] if len(self._codes) == 1 else sign_code(self._lanes, _PHASES)

    def sketch(self) -> bytes:
        n_bits = self._lanes.shape[1] // SAMPLES_PER_BIT
        return _packed(self._whole.bits[:, : n_bits * _PHASES : _PHASES])

    def repeats_itself(self) -> bool:
        return loop_evidence(self._whole, _PHASES) > 1

    def overlaps(self, history: Sequence[bytes]) -> bool:
        return self.evidence(history) > 1

    def evidence(self, history: Sequence[bytes]) -> float:
        if not history:
            return 0.0
        rows = _rows_of(history)
        alignments = 2 * rows.size * self._lanes.shape[1] * _PHASES / SAMPLES_PER_BIT
        chance = math.sqrt(2 * math.log(alignments / _FALSE_ALARMS))
        windows = zip(self._windows, self._codes, strict=True)
        return max(_evidence(window, code, rows, chance) for window, code in windows)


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
    padded = np.zeros((LANES, math.ceil(bits.shape[1] / ROW_BITS) * ROW_BITS), bool)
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


def _evidence(window: FloatArray, code: SignCode, history: Rows, chance: float) -> float:
    if code.bits.shape[1] < _ROW_STEP or not history.size:
        return 0.0
    probe = _both_ways(code)
    candidates = _candidates(probe, history, len(code.bits))
    evidence = _best_run(code, probe, history, candidates) / chance
    if 1 < evidence < _BEYOND_DOUBT:
        code = sign_code(without_lines(window), _PHASES)
        again = _best_run(code, _both_ways(code), history, candidates) / chance
        evidence = min(evidence, again / _LEFT_WITHOUT_LINES)
    return evidence


def _both_ways(code: SignCode) -> Rows:
    """Coding shifts no phase, so the code of a reversed signal is the reversed code."""
    return row_at_every_offset(np.hstack([code.bits, code.bits[:, ::-1]]), _PHASES)


def _candidates(probe: Rows, history: Rows, n_lanes: int) -> Alignments:
    row, offset = _hits(probe, history, n_lanes)
    if row.size <= _CANDIDATES:
        return row, offset
    near = np.arange(-1, 2)[:, None]
    agreement = _agreement(probe, offset + near * _ROW_STEP, history, row + near, n_lanes)
    best = np.abs(agreement.sum(axis=0)).argpartition(-_CANDIDATES)[-_CANDIDATES:]
    return row[best], offset[best]


def _best_run(code: SignCode, probe: Rows, history: Rows, candidates: Alignments) -> float:
    """In standard deviations of chance."""
    (row, offset), (n_lanes, one_way) = candidates, code.bits.shape
    along = np.arange(-1, one_way // _ROW_STEP)[:, None] - offset % one_way // _ROW_STEP
    totals = _agreement(probe, offset + along * _ROW_STEP, history, row + along, n_lanes)
    totals = totals.cumsum(axis=0, dtype=np.float32)
    # Agreement and disagreement both count: a copy may be negated.
    runs = np.abs(totals[:, None] - totals).max(axis=2, initial=0)
    best_run = float((runs / _chance_of_runs(len(totals))).max())
    return best_run / math.sqrt(n_lanes * code.redundancy)


@cache
def _chance_of_runs(n_rows: int) -> FloatArray:
    """The standard deviation of one lane's coin tosses between any two rows."""
    return np.sqrt(np.abs(np.arange(n_rows)[:, None] - np.arange(n_rows)).clip(1) * ROW_BITS)


def _hits(probe: Rows, history: Rows, n_lanes: int) -> Alignments:
    """History rows and probe offsets that share the key of a lane."""
    pairs = probe.size * history.size * n_lanes
    key_bits = min(max(1, round(math.log2(pairs / max(_MIN_HITS, history.size)))), 14)
    probe_keys, keys = _keys(probe, n_lanes, key_bits), _keys(history, n_lanes, key_bits)
    order = probe_keys.argsort(kind="stable")
    counts = np.bincount(probe_keys, minlength=LANES << key_bits)
    firsts = counts.cumsum() - counts

    [found] = (counts > 0).take(keys).nonzero()
    keys = keys.take(found)
    repeats = np.minimum(counts.take(keys), _MAX_EXCESS_HITS + 2 * (probe.size >> key_bits))
    ends = repeats.cumsum()
    slots = np.arange(repeats.sum()) + (firsts.take(keys) - ends + repeats).repeat(repeats)
    return (found % history.size).repeat(repeats), order.take(slots) % probe.size


def _keys(rows: Rows, n_lanes: int, key_bits: int) -> NDArray[np.uint16]:
    """Lane by lane: the lane's number, then where its sign changes, which negation leaves alone."""
    words = np.ascontiguousarray(rows.view("<u2").reshape(-1, LANES).T[:n_lanes])
    lane = np.arange(n_lanes, dtype=np.uint16)[:, None] << key_bits
    return ((words ^ words >> 1) & (2**key_bits - 1) | lane).ravel()


def _agreement(
    probe: Rows, offsets: Indexes, history: Rows, rows: Indexes, n_lanes: int
) -> NDArray[np.int16]:
    """Bits that agree less bits that differ, for each pair; zero past the ends of the probe."""
    n_bits = ROW_BITS * n_lanes
    differing = probe.take(offsets, mode="clip") ^ history.take(rows, mode="clip")
    agreement = n_bits - 2 * np.bitwise_count(differing & np.uint64(2**n_bits - 1)).astype(np.int16)
    return agreement * ((offsets >= 0) & (offsets < probe.size))
