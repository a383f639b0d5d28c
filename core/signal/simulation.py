"""Simulated people, for the demo and for quick tests. Never a source of accuracy figures.

A person is a set of cortical sources, each with its own spectrum and its own weight at every
electrode. Signal is drawn frequency by frequency, so the sampling rate and the choice of channels
change neither the person nor the take.
"""

import zlib
from collections.abc import Sequence
from enum import IntEnum

import numpy as np
from scipy import fft

from ..common.arrays import FloatArray
from .recording import Recording

CHANNELS = ("F3", "F4", "C3", "C4", "P3", "P4", "O1", "O2")

_SOURCES = 6
_HIGHEST_HZ = 75.0
_SOURCE_MICROVOLTS = 2.0
_LOCAL_MICROVOLTS = 1.2
_DAILY_CHANGE = 0.08


class _Stream(IntEnum):
    SPECTRA = 0
    WEIGHTS = 1
    DAY = 2
    SOURCES = 3
    LOCAL = 4


def simulate(
    person: int,
    seconds: float,
    take: int = 0,
    *,
    day: int = 0,
    channels: Sequence[str] = CHANNELS,
    sfreq: float = 160.0,
) -> Recording:
    """Simulated EEG. Another `take` is fresh signal; another `day` also shifts the electrodes."""
    period = max(1, int(np.ceil(seconds)))
    frequencies = np.arange(1, int(_HIGHEST_HZ * period)) / period
    background = 1 / np.sqrt(0.05 + (frequencies / 4) ** 1.5)
    draw = (person, day, take, period)
    sources = _source_spectra(person, frequencies, background) * _complex_noise(
        _random(_Stream.SOURCES, *draw), _SOURCES, frequencies.size
    )

    spectrum = np.zeros((len(channels), 1 + frequencies.size), complex)
    for row, name in zip(spectrum, channels, strict=True):
        site = zlib.crc32(name.encode())
        weights, local_gain = _electrode(person, day, site)
        local = _complex_noise(_random(_Stream.LOCAL, *draw, site), 1, frequencies.size)[0]
        row[1:] = _SOURCE_MICROVOLTS * weights @ sources
        row[1:] += _LOCAL_MICROVOLTS * local_gain * background * local

    samples = fft.irfft(spectrum, round(period * sfreq), norm="forward") / np.sqrt(2 * period)
    return Recording(samples[:, : round(seconds * sfreq)], sfreq, tuple(channels), "simulated")


def _source_spectra(person: int, frequencies: FloatArray, background: FloatArray) -> FloatArray:
    """Amplitude spectra, (n_sources, n_frequencies): 1/f with an alpha and a beta rhythm."""
    random = _random(_Stream.SPECTRA, person)
    alpha_hz, beta_hz = random.uniform(8.5, 12), random.uniform(16, 28, (_SOURCES, 1))
    tilt, alpha, beta = random.uniform(0, 1, (3, _SOURCES, 1))
    return (
        background * (1 + frequencies / 4) ** (0.4 * tilt - 0.3)
        + 2.5 * alpha**2 * np.exp(-(((frequencies - alpha_hz) / 1.5) ** 2))
        + 0.6 * beta * np.exp(-(((frequencies - beta_hz) / 4) ** 2))
    )


def _electrode(person: int, day: int, site: int) -> tuple[FloatArray, float]:
    """The weight of each source at a site, and the gain of the activity under it alone."""
    traits = _random(_Stream.WEIGHTS, person, site).standard_normal(_SOURCES + 1)
    traits += _DAILY_CHANGE * _random(_Stream.DAY, person, day, site).standard_normal(traits.size)
    traits[0] = 2.6 + 0.3 * traits[0]  # the reference electrode, which every channel shares
    return traits[:-1], float(np.exp(0.25 * traits[-1]))


def _complex_noise(random: np.random.Generator, rows: int, columns: int) -> np.ndarray:
    return random.standard_normal((rows, 2 * columns)).view(complex) / np.sqrt(2)


def _random(*key: int) -> np.random.Generator:
    return np.random.default_rng([part % 2**32 for part in key])
