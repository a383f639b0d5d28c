"""Signal that repeats a stretch of itself, as a looped clip does.

Each row of the sign code is compared with the rows at every later offset. A response to steady
stimulation also agrees with itself, but as much after one cycle as after many. A loop has to agree
far better than that, and far better than chance.
"""

import math

import numpy as np
from numpy.typing import NDArray

from .sign_code import ROW_BITS, Rows, SignCode, row_at_every_offset

_PHASES = 3
_ROW_STEP = ROW_BITS * _PHASES
_RHYTHM_LAGS = slice(10, 65)  # holds a whole number of cycles of any rhythm from 2.5 Hz
_SHORTEST_LAG = 3 * _ROW_STEP  # a shorter loop also repeats after several turns
_RUN_ROWS = 5
_LEAST_CORRELATION = 0.5
_FALSE_ALARMS = 1e-5
_LAGS_AT_ONCE = 2048

Agreement = NDArray[np.int16]
"""Bits that agree less bits that differ, (n_rows, n_lags)."""


def loop_evidence(code: SignCode, phases: int) -> float:
    """Above 1 if 1.5 s or more come again later, negated or not. `phases` is a multiple of 3."""
    rows = row_at_every_offset(code.bits[:, :: phases // _PHASES], _PHASES)
    row_bits = len(code.bits) * ROW_BITS
    last_lag = rows.size - (_RUN_ROWS - 1) * _ROW_STEP
    if last_lag <= _SHORTEST_LAG:
        return 0.0
    near = _agreement_with_later(rows, 0, row_bits)
    rhythm = np.abs(near[:, _RHYTHM_LAGS].sum(axis=0)).max() / (len(near) * row_bits)
    best = _best_runs(near[:, _SHORTEST_LAG:])
    for lag in range(_LAGS_AT_ONCE, last_lag, _LAGS_AT_ONCE):
        best = np.maximum(best, _best_runs(_agreement_with_later(rows, lag, row_bits)))

    run_bits = np.array([1, 2]) * _RUN_ROWS * row_bits
    deviations = math.sqrt(2 * math.log(len(near) * rows.size / _FALSE_ALARMS))
    needed = np.maximum(_LEAST_CORRELATION, deviations * np.sqrt(code.redundancy / run_bits))
    return float((best / run_bits / (rhythm + (1 - rhythm) * needed)).max())


def _agreement_with_later(rows: Rows, first_lag: int, row_bits: int) -> Agreement:
    """Zero past the end."""
    starts = np.arange(0, rows.size - first_lag, _ROW_STEP, dtype=np.int32)[:, None]
    lags = np.arange(first_lag, min(first_lag + _LAGS_AT_ONCE, rows.size), dtype=np.int32)
    later = starts + lags
    differing = np.bitwise_count(rows[starts] ^ rows.take(later, mode="clip")).astype(np.int16)
    return (row_bits - 2 * differing) * (later < rows.size)


def _best_runs(agreement: Agreement) -> NDArray[np.int16]:
    """The best total at one lag over _RUN_ROWS, and over twice as many, which few lanes need."""
    n_runs = len(agreement) - _RUN_ROWS + 1
    runs = agreement[:n_runs].copy()
    for row in range(1, _RUN_ROWS):
        runs += agreement[row : row + n_runs]
    doubled = runs[_RUN_ROWS:] + runs[:-_RUN_ROWS]
    return np.array([np.abs(runs).max(), np.abs(doubled).max(initial=0)])
