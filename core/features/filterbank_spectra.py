"""Robust spectral measurements of 5 s frames, from overlapping one-second snapshots."""

from collections.abc import Iterator, Sequence
from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from core.arrays import FloatArray
from core.errors import TooShort
from core.signal.clean_signal import SFREQ

Band = tuple[int, int]
"""From the first frequency in Hz up to, but without, the second."""

TINY = 1e-10
_SNAPSHOT = int(SFREQ)  # one second, so that bin k is k Hz
_SNAPSHOTS_PER_FRAME = 9
_FRAMES_PER_BATCH = 32
_TOP_HZ = 45  # under mains hum, and under what most headsets filter away


def frame_spectra(segments: Sequence[FloatArray]) -> Iterator[FloatArray]:
    """Batches of Fourier coefficients, (frame, channel, Hz, real or imaginary, snapshot).

    No snapshot spans a gap, but a frame may pool snapshots of several segments.
    """
    snapshots = [
        (window, length)
        for segment in segments
        if (length := min(segment.shape[1], _SNAPSHOT)) >= _SNAPSHOT // 2
        for window in _windows(segment, length)
    ]
    if not snapshots:
        raise TooShort("The signal has no unbroken half second. Check the connection.")
    size = min(_SNAPSHOTS_PER_FRAME, len(snapshots))
    firsts = _covering_starts(len(snapshots), size, hop=(_SNAPSHOTS_PER_FRAME + 1) // 2)
    for batch in range(0, len(firsts), _FRAMES_PER_BATCH):
        starts = firsts[batch : batch + _FRAMES_PER_BATCH]
        needed = snapshots[starts[0] : starts[-1] + size]
        spectra = np.stack([window @ _fourier_basis(length) for window, length in needed], axis=-1)
        frames = np.stack([spectra[..., i : i + size] for i in starts - starts[0]])
        yield frames.reshape(len(starts), -1, _TOP_HZ, 2, size)


def band_covariances(spectra: FloatArray, bands: Sequence[Band]) -> FloatArray:
    """(frame, band, channel, channel), with each frequency and each snapshot weighing the same.

    Plain covariances would follow a band's loudest frequency, and a frame's one blink.
    """
    n_frames, n_channels = spectra.shape[:2]
    power = np.einsum("fchps,fchps->fhs", spectra, spectra) + TINY
    covariances = np.empty((n_frames, len(bands), n_channels, n_channels), np.float32)
    for i, (low, high) in enumerate(bands):
        weights = _levelling(power[:, low:high].mean(axis=2))[:, :, None]
        weights = weights * _levelling((power[:, low:high] * weights).mean(axis=1))[:, None]
        band = spectra[:, :, low:high] * np.sqrt(weights / weights[0].size)[:, None, :, None]
        band = band.reshape(n_frames, n_channels, -1)
        covariances[:, i] = band @ band.swapaxes(1, 2)
    return covariances


def log_spectrum(spectra: FloatArray, band: Band) -> FloatArray:
    """Log power, (frame, Hz, channel), from mean amplitudes, which bursts sway less."""
    part = spectra[:, :, band[0] : band[1]]
    amplitude = np.sqrt(part[:, :, :, 0] ** 2 + part[:, :, :, 1] ** 2).mean(axis=3)
    return np.log(amplitude**2 + TINY).swapaxes(1, 2)


def _levelling(power: FloatArray) -> FloatArray:
    """Weights that bring each power of a row to the row's geometric mean."""
    return np.exp(np.log(power).mean(axis=1, keepdims=True)) / power


def _covering_starts(total: int, size: int, hop: int) -> np.ndarray:
    """Starts of windows, about `hop` apart, from the very beginning to the very end."""
    return np.linspace(0, total - size, round((total - size) / hop) + 1).round().astype(int)


def _windows(segment: FloatArray, length: int) -> list[FloatArray]:
    windows = sliding_window_view(segment, length, axis=1)
    return [windows[:, i] for i in _covering_starts(segment.shape[1], length, _SNAPSHOT // 2)]


@cache
def _fourier_basis(length: int) -> FloatArray:
    """Removes the mean, tapers and transforms in one product, (length, Hz x 2)."""
    taper = np.sin(np.pi * (np.arange(length) + 0.5) / length)
    phase = 2 * np.pi * np.outer(np.arange(length), np.arange(_TOP_HZ)) / SFREQ
    basis = np.stack([np.cos(phase), np.sin(phase)], axis=2).reshape(length, -1)
    basis *= taper[:, None] / np.linalg.norm(taper)
    return (basis - basis.mean(axis=0)).astype(np.float32)
