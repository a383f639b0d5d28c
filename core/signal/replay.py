"""EEG never repeats, so a probe that shares a stretch with earlier signal is a replay."""

from collections.abc import Sequence

import numpy as np
from scipy import signal as dsp

from core.arrays import FloatArray
from core.signal.clean_signal import CleanSignal

HISTORY_SECONDS = 3600.0

_CHANNELS = 4


def sketch(signal: CleanSignal) -> bytes:
    """What is kept of signal to know it again."""
    return np.packbits(_signs(signal).T > 0).tobytes()


def overlaps(probe: CleanSignal, history: Sequence[bytes]) -> bool:
    """Whether part of `probe` occurs in the signal that these sketches were made of."""
    signs = _signs(probe)
    for stored in history:
        bits = np.unpackbits(np.frombuffer(stored, np.uint8))
        past = bits[: bits.size - bits.size % len(signs)].reshape(-1, len(signs)).T * 2.0 - 1
        match = dsp.fftconvolve(past, signs[:, ::-1], axes=1).mean(axis=0)
        if np.abs(match).max() > 0.4 * min(past.shape[1], signs.shape[1]):
            return True
    return False


def _signs(signal: CleanSignal) -> FloatArray:
    rows = np.hstack(signal.segments)[:_CHANNELS]
    return np.sign(np.diff(rows, axis=1))
