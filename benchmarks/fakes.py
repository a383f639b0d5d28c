"""Signal that no head produced: from generators, and forged from a stolen recording."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.random import Generator
from scipy import fft, linalg, signal

from core.common.arrays import FloatArray
from core.signal.recording import Recording

Fake = Callable[[Recording, Generator], FloatArray]
"""Samples of the same shape as a real recording's."""


def noise(like: Recording, random: Generator, exponent: float = 0.0) -> FloatArray:
    """Independent in each channel, with power that falls as frequency to the `exponent`."""
    n_samples = like.samples.shape[1]
    frequencies = fft.rfftfreq(2 * n_samples, 1 / like.sfreq).clip(0.5)
    white = fft.rfft(random.standard_normal((len(like.channels), 2 * n_samples)))
    coloured = fft.irfft(white * frequencies ** (-exponent / 2))[:, :n_samples]
    return coloured / coloured.std()


def _band_noise(like: Recording, random: Generator) -> FloatArray:
    band = random.uniform(1, 8), random.uniform(13, 44)
    sos = signal.butter(4, band, "bandpass", fs=like.sfreq, output="sos")
    return signal.sosfiltfilt(sos, noise(like, random))


def _sines(like: Recording, random: Generator, count: int) -> FloatArray:
    time = np.arange(like.samples.shape[1]) / like.sfreq
    shape = (count, len(like.channels), 1)
    phases = 2 * np.pi * (random.uniform(2, 40, (count, 1, 1)) * time + random.random(shape))
    return (random.uniform(0.5, 1, shape) * np.sin(phases)).sum(axis=0)


def _copied(like: Recording, random: Generator, noise_level: float) -> FloatArray:
    source = random.choice(like.samples)
    gains = random.uniform(0.5, 2, (len(like.channels), 1))
    return gains * (source - source.mean()) + noise_level * source.std() * noise(like, random)


def _mixed_noise(like: Recording, random: Generator) -> FloatArray:
    mixing = random.normal(0.5, 1, (len(like.channels),) * 2)
    return mixing @ noise(like, random, 1)


GENERATED: dict[str, Fake] = {
    "flat lines": lambda like, random: np.ones_like(like.samples),
    "white noise": noise,
    "pink noise": lambda like, random: noise(like, random, 1),
    "brown noise": lambda like, random: noise(like, random, 2),
    "band-limited noise": _band_noise,
    "one sine": lambda like, random: _sines(like, random, 1),
    "2 to 30 sines": lambda like, random: _sines(like, random, int(random.integers(2, 31))),
    "3 sines in noise": lambda like, random: _sines(like, random, 3) + 0.3 * noise(like, random),
    "one channel copied to all": lambda like, random: _copied(like, random, 0),
    "the same, with 10% noise": lambda like, random: _copied(like, random, 0.1),
    "pink noise mixed across channels": _mixed_noise,
}


def generated(kind: str, like: Recording, random: Generator) -> Recording:
    """One of GENERATED, at the amplitude of `like`."""
    samples = GENERATED[kind](like, random)
    scale = np.median(like.samples.std(axis=1)) / np.sqrt(np.mean(samples**2))
    return Recording(scale * samples, like.sfreq, like.channels)


def from_covariance(stolen: Recording, random: Generator, n_samples: int) -> Recording:
    """Noise with the stolen recording's mean spectrum and its covariance between channels."""
    frames = _frame_spectra(stolen, n_samples)
    amplitude = np.sqrt((np.abs(frames) ** 2).mean(axis=(0, 1)))
    white = fft.rfft(random.standard_normal((len(stolen.channels), n_samples)))
    sources = fft.irfft(white * amplitude, n_samples)
    values, vectors = linalg.eigh(np.cov(stolen.samples))
    return replace(stolen, samples=vectors * np.sqrt(values.clip(0)) @ sources / sources.std())


def from_cross_spectrum(stolen: Recording, random: Generator, n_samples: int) -> Recording:
    """Noise with the stolen recording's covariance between channels at every frequency."""
    frames = _frame_spectra(stolen, n_samples)
    weights = random.standard_normal((frames.shape[1], 2 * frames.shape[2])).view(complex)
    samples = fft.irfft((frames * weights).sum(axis=1), n_samples)
    return replace(stolen, samples=samples * signal.detrend(stolen.samples).std() / samples.std())


def _frame_spectra(stolen: Recording, n_samples: int) -> np.ndarray:
    """(n_channels, n_frames, n_frequencies), from 2 s frames that overlap by half."""
    length = round(2 * stolen.sfreq)
    samples = signal.detrend(stolen.samples)
    frames = np.lib.stride_tricks.sliding_window_view(samples, length, axis=1)[:, :: length // 2]
    return fft.rfft(frames * signal.windows.hann(length), n_samples)
