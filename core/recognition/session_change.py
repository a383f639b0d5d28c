"""Simulated change between sessions, for validating people who were recorded in only one.

Two parts of one sitting are far more alike than two sittings. A threshold set on them alone would
reject people when they come back.
"""

from dataclasses import replace

import numpy as np
from scipy import fft

from ..common.arrays import FloatArray
from ..signal.clean_signal import SFREQ, CleanSignal

_ELECTRODE_GAIN = 0.08
_ELECTRODE_SHIFT = 0.15
_BAND_GAIN = 0.2
_SOURCE_GAIN = 0.35
_BAND_CENTRES = (2, 6, 10, 18, 35)


def another_session(signal: CleanSignal, random: np.random.Generator) -> CleanSignal:
    """The signal with its electrodes moved, and its rhythms and sources stronger or weaker."""
    samples = np.concatenate(signal.segments, axis=1)
    covariance = samples.astype(np.float64) @ samples.T
    placement = _placement(covariance, random)
    spectrum = fft.rfft(samples)
    frequencies = fft.rfftfreq(samples.shape[1], 1 / SFREQ)
    changed = np.zeros_like(spectrum)
    for band in np.eye(len(_BAND_CENTRES)):
        share = np.interp(frequencies, _BAND_CENTRES, band).astype(np.float32)
        inside = share > 0
        changed[:, inside] += share[inside] * _other_state(spectrum[:, inside], random)
    samples = (placement @ fft.irfft(changed, samples.shape[1])).astype(np.float32)
    ends = np.cumsum([segment.shape[1] for segment in signal.segments])
    return replace(signal, segments=tuple(np.split(samples, ends[:-1], axis=1)))


def _placement(covariance: FloatArray, random: np.random.Generator) -> FloatArray:
    """Moves each channel towards or away from those most like it, and changes its gain."""
    n = len(covariance)
    power = np.diag(covariance)
    differences = power[:, None] + power - 2 * covariance + 1e-3 * power.mean() + 1e-9
    nearness = (1 - np.eye(n)) * (differences.min() / differences) ** 2
    nearness /= np.linalg.norm(nearness, axis=1, keepdims=True) + 1e-30
    pull = _ELECTRODE_SHIFT * random.standard_normal((n, n)) * nearness
    gains = np.exp(_ELECTRODE_GAIN * random.standard_normal((n, 1)))
    return gains * (np.diag(1 - pull.sum(axis=1)) + pull)


def _other_state(band: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """Rescales independent mixtures of a band's sources, each by a random factor."""
    n = len(band)
    covariance = (band @ band.conj().T).real.astype(np.float64)
    root = np.linalg.cholesky(covariance + (1e-4 * np.trace(covariance) / n + 1e-9) * np.eye(n))
    patterns = root @ np.linalg.qr(random.standard_normal((n, n)))[0]
    gains = np.exp(_SOURCE_GAIN * random.standard_normal(n) + _BAND_GAIN * random.standard_normal())
    return (patterns * gains @ np.linalg.inv(patterns)).astype(np.float32) @ band
