"""Signal as a stream of bits that are nearly independent, and that survive copying.

The channels are summed into up to four lanes. These are limited to the band that every headset
keeps and mains never reaches, whitened in time and against each other, and reduced to their signs.
Whitening makes fresh EEG agree with earlier EEG no better than coin tosses do, strong alpha or not.

Stored sketches depend on `lanes_of` and `sign_code`: a change needs a new sketch version.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy import fft, ndimage

from ..common.arrays import FloatArray
from ..common.numerics import eigh, moving_mean
from .clean_signal import SFREQ, CleanSignal

LANES = 4
SAMPLES_PER_BIT = 3
ROW_BITS = 16

Rows = NDArray[np.uint64]
"""ROW_BITS consecutive signs (0.3 s) of every lane in one number."""

_BAND_HZ = (3.0, 6.0, 25.5, 28.0)  # the gain rises between the first two, falls between the last
_SMOOTHING_HZ = 1.5
_SPECTRAL_FLOOR = 0.05
_SPATIAL_FLOOR = 0.1
_LINE_SURROUNDINGS_HZ = 4.0
_LINE_PROMINENCE = 5.0


@dataclass(frozen=True, eq=False)
class SignCode:
    bits: NDArray[np.bool_]
    """(n_lanes, n), with `phases` values for every SAMPLES_PER_BIT samples of signal."""
    redundancy: float
    """How many of these bits are worth one coin toss."""


def lanes_of(signal: CleanSignal) -> FloatArray:
    """Sums of consecutive channels, (n_lanes, n_samples): noise and dead electrodes average out."""
    return _lane_members(len(signal.channels)) @ np.concatenate(
        signal.segments, 1, dtype=np.float32
    )


def sign_code(lanes: FloatArray, phases: int = 1) -> SignCode:
    n_samples = lanes.shape[1]
    n_bits = fft.next_fast_len(math.ceil(n_samples / SAMPLES_PER_BIT), real=True)
    step = SFREQ / (n_bits * SAMPLES_PER_BIT)
    spectrum = fft.rfft(lanes, n_bits * SAMPLES_PER_BIT, norm="forward")
    spectrum = spectrum[:, : math.ceil(_BAND_HZ[-1] / step)]
    window = _pass_band(spectrum.shape[1], step)

    spectrum, spectral_excess = _whiten_in_time(spectrum, window, step)
    spectrum, spatial_excess = _whiten_across_lanes(spectrum)
    if phases == 1:  # the band reaches past half the bit rate, so it cannot simply be cut off
        waves = fft.irfft(spectrum, 2 * n_bits)[:, ::2]
    else:
        waves = fft.irfft(spectrum, phases * n_bits)
    # Signs correlate about half as much, in the square, as the values that they are taken from.
    redundancy = (1 + spectral_excess * spatial_excess) / 2
    return SignCode(waves[:, : n_samples * phases // SAMPLES_PER_BIT] > 0, redundancy)


def without_lines(lanes: FloatArray) -> FloatArray:
    """The lanes less their steady tones, which whitening weakens but does not remove."""
    n_samples = lanes.shape[1]
    spectrum = fft.rfft(lanes)
    power = np.abs(spectrum) ** 2
    size = round(_LINE_SURROUNDINGS_HZ * n_samples / SFREQ) | 1
    prominence = power / (ndimage.median_filter(power, (1, size)) + 1e-20)
    lines = ndimage.binary_dilation(prominence.mean(axis=0) > _LINE_PROMINENCE)
    return fft.irfft(spectrum * ~lines, n_samples)


def row_at_every_offset(bits: NDArray[np.bool_], phases: int) -> Rows:
    words = np.zeros((bits.shape[1], LANES), "<u2")
    words[:, : len(bits)] = bits.T
    rows = words.view("<u8").ravel()
    for width in (1, 2, 4, 8):
        rows = rows[: -width * phases] | rows[width * phases :] << width
    return rows


@lru_cache(maxsize=32)
def _lane_members(n_channels: int) -> FloatArray:
    n_lanes = min(LANES, n_channels)
    members = np.arange(n_channels) * n_lanes // n_channels == np.arange(n_lanes)[:, None]
    return members.astype(np.float32)


@lru_cache(maxsize=8)
def _pass_band(n_bins: int, step: float) -> FloatArray:
    return np.interp(np.arange(n_bins) * step, _BAND_HZ, (0, 1, 1, 0))


def _whiten_in_time(
    spectrum: np.ndarray, window: FloatArray, step: float
) -> tuple[np.ndarray, float]:
    power = np.abs(spectrum) ** 2 + 1e-20
    size = round(_SMOOTHING_HZ / step) | 1
    # Each lane is scaled by its typical level, which neither alpha nor blinks move.
    level = np.exp(np.log(power) @ window / window.sum())[:, None]
    smooth = moving_mean((power / level).sum(axis=0) / len(power), size)
    gain2 = window**2 / (smooth + _SPECTRAL_FLOOR)
    flat = smooth * gain2 + 1e-20
    bins_at_bit_rate = SFREQ / SAMPLES_PER_BIT / 2 / step
    excess = bins_at_bit_rate * (flat @ flat) / flat.sum() ** 2
    return spectrum * np.sqrt(gain2 / level).astype(np.float32), float(excess)


def _whiten_across_lanes(spectrum: np.ndarray) -> tuple[np.ndarray, float]:
    parts = spectrum.view(np.float32)
    parts = parts / np.sqrt(np.vecdot(parts, parts)[:, None] + 1e-20)
    values, vectors = eigh(parts @ parts.T)
    gain2 = 1 / (values + _SPATIAL_FLOOR)
    left = values * gain2 + 1e-9
    # The symmetric root keeps each lane close to itself, whatever happens to the others.
    mixed = (vectors * np.sqrt(gain2)) @ vectors.T @ parts
    return mixed.view(np.complex64), float(left.size * (left @ left) / left.sum() ** 2)
