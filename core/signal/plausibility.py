"""Whether a signal could have come from a scalp at all.

These tests refuse what a signal generator or a wiring fault produces. They do not prove that a
signal is EEG: coloured noise that is mixed across channels passes, and is left to scoring.
"""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from scipy import fft

from ..common.arrays import FloatArray
from ..common.numerics import eigh, moving_mean
from .clean_signal import SFREQ
from .electrodes import position
from .spectrum import (
    BAND_EDGES,
    Spectrum,
    band_means,
    chance_limit,
    is_power_law,
    is_white,
)

FAINT_MICROVOLTS = 1.0
STRONG_MICROVOLTS = 200.0

_MICROVOLT_LIMITS = (0.25, 500.0)
_MIN_SECONDS = 2.5  # in less, real EEG too often looks like chance
_MIN_LIVE_BANDS = 5
_NEIGHBOUR_DISTANCE = 0.8  # on the unit sphere: Fp1 to Fp2 is less, AF7 to AF8 more
_DOMINANT_SHARE = {3: 0.93, 4: 0.7, 5: 0.7}  # on few channels, EEG can leave a white rest too
_BAND_STARTS = np.array([0.07, 0.14, 0.28, 0.45, 0.7])  # as shares of the spectrum
_CHANNELS_TESTED = 12
_CHANNELS_TESTED_FOR_TONES = 3


def amplitude_problem(microvolts: float) -> str | None:
    low, high = _MICROVOLT_LIMITS
    if low <= microvolts <= high:
        return None
    return (
        f"An amplitude of {microvolts:.3g} µV is too {'low' if microvolts < low else 'high'} for "
        "EEG. If the samples are in another unit, give `unit` (V, mV, uV or nV); if not, check "
        "the reference and ground electrodes."
    )


def not_eeg(spectrum: Spectrum, names: Sequence[str]) -> str | None:
    """Why these channels are not EEG, if that can be shown."""
    if spectrum.seconds < _MIN_SECONDS:
        return None
    if np.count_nonzero(spectrum.live) < _MIN_LIVE_BANDS:
        return "The signal is not EEG, or was filtered to a narrow band. Send the raw recording."
    if _is_tones(max(spectrum.pieces, key=lambda piece: piece.shape[1])):
        return "The signal is made of pure tones, not EEG. Turn the device's test signal off."
    if _is_one_source(spectrum):
        return (
            "Every channel carries the same signal, which EEG does not. Check the reference "
            "electrode and the export."
        )
    if _is_noise(spectrum, names):
        return "The signal is noise, not EEG. Check that the headset is on and has contact."
    return None


def _is_tones(piece: FloatArray) -> bool:
    rows = piece[_spread(len(piece), _CHANNELS_TESTED_FOR_TONES)]
    if rows.shape[1] < _MIN_SECONDS * SFREQ:
        return False
    return _has_empty_valleys(rows) or _is_steady(rows)


def _has_empty_valleys(rows: FloatArray) -> bool:
    """Between tones there is nothing; in EEG the typical bin has 0.7 of the local mean power."""
    bins_per_hz = rows.shape[1] / SFREQ
    power = _periodogram(rows, bins_per_hz).astype(np.float64) + 1e-12
    local = moving_mean(power, round(3 * bins_per_hz) | 1)
    occupied = local > 1e-3 * local.max(axis=1, keepdims=True)
    empty = occupied & (power < 0.25 * local)
    return bool(np.count_nonzero(empty) > 0.55 * np.count_nonzero(occupied))


def _is_steady(rows: FloatArray) -> bool:
    """A tone has the same power in every second; a brain rhythm waxes and wanes."""
    second = round(SFREQ)
    starts = range(0, rows.shape[1] - second + 1, second // 2)
    power = _periodogram(np.array([rows[:, start : start + second] for start in starts]), 1.0)
    total = power.sum(axis=0)
    return bool(np.abs(power - total / len(power)).sum() < 0.2 * total.sum())


def _periodogram(frames: FloatArray, bins_per_hz: float) -> FloatArray:
    low, high = round(BAND_EDGES[0] * bins_per_hz), round(BAND_EDGES[-1] * bins_per_hz)
    return np.abs(fft.rfft(frames * _hann(frames.shape[-1]), norm="forward")[..., low:high]) ** 2


def _is_one_source(spectrum: Spectrum) -> bool:
    """One signal explains all the channels, or all but a white hiss."""
    rows = _spread(len(spectrum.coefficients), _CHANNELS_TESTED)
    if rows.size < 2:
        return False
    share = (1 + eigh(spectrum.correlation.take(rows, 0).take(rows, 1))[0][-1]) / rows.size
    if rows.size == 2:  # neighbours on the forehead are very much alike
        return bool(share > 0.997)
    if share < _DOMINANT_SHARE.get(rows.size, 0.55) or share > 0.98:
        return bool(share > 0.98)
    coefficients = spectrum.coefficients[rows].astype(np.float64)
    lesser = np.linalg.eigh(coefficients @ coefficients.T).eigenvectors[:, :-1]
    rest = band_means(((lesser.T @ coefficients) ** 2).mean(axis=0), spectrum.counts)
    return bool(is_white(rest, spectrum.counts * (rows.size - 1)))


def _is_noise(spectrum: Spectrum, names: Sequence[str]) -> bool:
    """Electrodes on one head share sources and a reference, so some of them always correlate.

    Two neighbours need not, if the reference cancels what they share, so they must also lack any
    rhythm. One channel, or two that lie far apart, can only be told from noise that is white.
    """
    if len(names) > 2:
        return _is_independent(spectrum)
    if len(names) == 2 and _are_neighbours(*names):
        unrelated = _is_independent(spectrum) and not _agree_in_some_band(spectrum)
        return unrelated and is_power_law(spectrum)
    white = bool(is_white(spectrum.power, spectrum.counts).all())
    return white and (len(names) == 1 or _is_independent(spectrum))


def _are_neighbours(first: str, second: str) -> bool:
    here, there = position(first), position(second)
    return here is not None and there is not None and math.dist(here, there) < _NEIGHBOUR_DISTANCE


def _is_independent(spectrum: Spectrum) -> bool:
    rows = spectrum.whitened[_spread(len(spectrum.whitened), _CHANNELS_TESTED)]
    pairs = len(rows) * (len(rows) - 1) // 2
    # With time EEG gains evidence and noise does not, so more is asked of longer signal.
    patience = min(2, math.sqrt(spectrum.seconds / _MIN_SECONDS))
    limit = max(patience * chance_limit(pairs), 3 * pairs)
    # Muscle drowns what channels share at high frequencies, so the low ones get a second look.
    return _agreement(rows) < limit and _agreement(rows[:, : rows.shape[1] // 3]) < limit


def _agree_in_some_band(spectrum: Spectrum) -> bool:
    """Two channels can agree in one band and oppose in another, which cancels over the whole."""
    rows = spectrum.whitened
    bands = np.split(rows, (_BAND_STARTS * rows.shape[1]).astype(int), axis=1)
    return sum(map(_agreement, bands)) > chance_limit(len(bands))


def _agreement(rows: FloatArray) -> float:
    """The sum over pairs of squared correlations, each in units of its own chance level."""
    squares = rows**2
    scores = (rows @ rows.T) ** 2 / (squares @ squares.T + 1e-12)
    return float(scores.sum() - scores.trace()) / 2


@lru_cache(maxsize=64)
def _spread(n_channels: int, at_most: int) -> np.ndarray:
    count = min(n_channels, at_most)
    return np.arange(count) * n_channels // count


@lru_cache(maxsize=64)
def _hann(length: int) -> FloatArray:
    return np.hanning(length).astype(np.float32)
