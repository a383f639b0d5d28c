"""The summary of filtered signal on which channels, and the whole, are judged."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy import fft, special

from ..common.arrays import FloatArray
from .clean_signal import SFREQ

BAND_EDGES = np.arange(2.0, 45.0, 2.0)
BAND_CENTRES = np.sqrt(BAND_EDGES[:-1] * BAND_EDGES[1:])

_PIECE = round(5 * SFREQ)
_MAX_SAMPLES = round(60 * SFREQ)
_TAPER = round(0.2 * SFREQ)
_LIVE_POWER_RATIO = 2e-3
_TINY_POWER = 1e-12


@dataclass(frozen=True, eq=False)
class Spectrum:
    """Cosine-transform coefficients from 2 to 44 Hz, band by band.

    In steady noise they are independent draws, so every statistic has a known chance level.
    """

    coefficients: FloatArray
    """(n_channels, n_coefficients)"""
    counts: NDArray[np.intp]
    """Coefficients in each band."""
    pieces: Sequence[FloatArray]
    """The signal that was transformed: up to a minute, from all over the recording."""

    @classmethod
    def of(cls, segments: Sequence[FloatArray]) -> "Spectrum":
        pieces = _sample(segments)
        coefficients, counts = zip(*map(_transform, pieces), strict=True)
        if len(pieces) == 1:
            return cls(coefficients[0], counts[0], pieces)
        band = np.concatenate([np.arange(each.size).repeat(each) for each in counts])
        by_band = np.hstack(coefficients).take(band.argsort(kind="stable"), axis=1)
        return cls(by_band, np.sum(counts, axis=0), pieces)

    def pick(self, rows: NDArray[np.intp]) -> "Spectrum":
        return Spectrum(self.coefficients[rows], self.counts, [p[rows] for p in self.pieces])

    @cached_property
    def seconds(self) -> float:
        return sum(piece.shape[1] for piece in self.pieces) / SFREQ

    @cached_property
    def power(self) -> FloatArray:
        """Mean square of the coefficients, (n_channels, n_bands)."""
        return band_means(self.coefficients**2, self.counts) + _TINY_POWER

    @cached_property
    def amplitude(self) -> FloatArray:
        """Each channel's RMS in µV."""
        return np.sqrt(self.power @ self.counts / (self.seconds * SFREQ))

    @cached_property
    def live(self) -> NDArray[np.bool_]:
        """The bands that an earlier filter has not emptied."""
        level = np.log(self.power).sum(axis=0) / len(self.power)
        # Blinks can lift the lowest band far above all the others.
        return level > level[1:].max() + math.log(_LIVE_POWER_RATIO)

    @cached_property
    def whitened(self) -> FloatArray:
        """The live coefficients with unit power in every channel and band."""
        scaled = self.coefficients * (1 / np.sqrt(self.power)).repeat(self.counts, axis=1)
        return scaled if self.live.all() else scaled.compress(self.live.repeat(self.counts), axis=1)

    @cached_property
    def correlation(self) -> FloatArray:
        """Between channels, zero on the diagonal. Bands count alike, so blinks do not dominate."""
        correlation = self.whitened @ self.whitened.T / self.whitened.shape[1]
        correlation.flat[:: len(correlation) + 1] = 0
        return correlation


def band_means(values: FloatArray, counts: NDArray[np.intp]) -> FloatArray:
    sums = np.add.reduceat(values, counts.cumsum() - counts, axis=-1)
    return sums / counts.astype(values.dtype)


def is_white(power: FloatArray, counts: NDArray[np.intp]) -> NDArray[np.bool_]:
    """Whether each row of band powers, each a mean of `counts` squares, is level within chance."""
    deviation = np.log(power)
    deviation -= deviation.mean(axis=-1, keepdims=True)
    variance = 2.3 / counts + 0.01
    return (deviation**2 / variance).sum(axis=-1) < chance_limit(counts.size - 1)


def is_power_law(spectrum: Spectrum) -> bool:
    """Whether the channels' mean spectrum is a straight line on logarithmic axes, within chance."""
    level = np.log(spectrum.power[:, spectrum.live]).mean(axis=0)
    variance = (2.2 / spectrum.counts[spectrum.live] + 0.002) / len(spectrum.power)
    frequencies = np.log(BAND_CENTRES[spectrum.live])
    line = np.polyval(np.polyfit(frequencies, level, 1, w=variance**-0.5), frequencies)
    return bool(((level - line) ** 2 / variance).sum() < chance_limit(level.size - 2))


@lru_cache(maxsize=256)
def chance_limit(degrees_of_freedom: int) -> float:
    """The sum of squared standard scores that noise passes once in a thousand."""
    return float(special.chdtri(degrees_of_freedom, 1e-3))


def _sample(segments: Sequence[FloatArray]) -> list[FloatArray]:
    pieces = []
    for segment in segments:
        length = segment.shape[1]
        count = max(1, length // _PIECE)
        pieces += [
            segment[:, length * k // count : length * (k + 1) // count] for k in range(count)
        ]
    return pieces[:: max(1, sum(piece.shape[1] for piece in pieces) // _MAX_SAMPLES)]


def _transform(piece: FloatArray) -> tuple[FloatArray, NDArray[np.intp]]:
    taper, edges = _plan(piece.shape[1])
    coefficients = fft.dct(piece * taper, norm="ortho", overwrite_x=True)
    return coefficients[:, edges[0] : edges[-1]], edges[1:] - edges[:-1]


@lru_cache(maxsize=256)
def _plan(length: int) -> tuple[FloatArray, NDArray[np.intp]]:
    distance = np.minimum(np.arange(length), np.arange(length)[::-1]) + 0.5
    taper = np.sin(np.pi / 2 * np.minimum(1, distance / min(_TAPER, length / 8))) ** 2
    edges = np.ceil(BAND_EDGES * 2 * length / SFREQ).astype(np.intp)
    return (taper / np.sqrt(np.mean(taper**2))).astype(np.float32), edges
