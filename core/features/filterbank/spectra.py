"""Robust spectral measurements of 5 s frames, from overlapping one-second windows."""

from collections.abc import Iterator, Sequence
from functools import cache

import numpy as np

from ...common.arrays import FloatArray
from ...common.errors import TooShort
from ...signal.clean_signal import SFREQ
from ...signal.sampling import covering_starts

Band = tuple[int, int]
"""From the first frequency in Hz up to, but without, the second."""

TINY = 1e-10
_WINDOW = int(SFREQ)  # one second, so that bin k is k Hz
_WINDOWS_PER_FRAME = 9
_FRAMES_PER_BATCH = 32
_STEADY = 0.1  # keeps the log finite for power that does not vary
_TOP_HZ = 45  # under mains hum, and under what most headsets filter away


def frame_spectra(segments: Sequence[FloatArray]) -> Iterator[FloatArray]:
    """Batches of Fourier coefficients, (frame, window, Hz, real or imaginary, channel).

    No window spans a gap, but a frame may pool windows of several segments.
    """
    windows = [
        segment[:, start : start + length]
        for segment in segments
        if (length := min(segment.shape[1], _WINDOW)) >= _WINDOW // 2
        for start in covering_starts(segment.shape[1], length, _WINDOW // 2)
    ]
    if not windows:
        raise TooShort("The signal has no unbroken half second. Check the connection.")
    size = min(_WINDOWS_PER_FRAME, len(windows))
    firsts = covering_starts(len(windows), size, hop=(_WINDOWS_PER_FRAME + 1) // 2)
    for batch in range(0, len(firsts), _FRAMES_PER_BATCH):
        starts = firsts[batch : batch + _FRAMES_PER_BATCH]
        needed = windows[starts[0] : starts[-1] + size]
        spectra = np.empty((len(needed), 2 * _TOP_HZ, len(needed[0])), np.float32)
        for window, spectrum in zip(needed, spectra, strict=True):
            np.matmul(_fourier_basis(window.shape[1]), window.T, out=spectrum)
        if len(starts) > 1:
            spectra = spectra[np.add.outer(starts, np.arange(size) - starts[0])]
        yield spectra.reshape(len(starts), size, _TOP_HZ, 2, -1)


def equalised_bands(spectra: FloatArray, bands: Sequence[Band]) -> list[FloatArray]:
    """Each band's coefficients, with each frequency and each window weighing the same.

    Plain covariances would follow a band's loudest frequency, and a frame's one blink.
    A band is (frame, coefficient, channel), with real and imaginary parts in turn.
    """
    n_frames, n_windows, _, _, n_channels = spectra.shape
    bins = spectra.reshape(n_frames, n_windows, _TOP_HZ, -1)
    scales = np.sqrt(_equalising_weights(np.vecdot(bins, bins) + TINY, _band_means(tuple(bands))))
    return [
        (bins[:, :, low:high] * scales[:, :, low:high, i, None]).reshape(n_frames, -1, n_channels)
        for i, (low, high) in enumerate(bands)
    ]


def raw_bands(spectra: FloatArray, bands: Sequence[Band]) -> list[FloatArray]:
    """Shaped and scaled like `equalised_bands`, but the loudest moments count most."""
    n_frames, n_windows, _, _, n_channels = spectra.shape
    return [
        spectra[:, :, low:high].reshape(n_frames, -1, n_channels)
        / (n_windows * (high - low)) ** 0.5
        for low, high in bands
    ]


def band_covariances(bands: Sequence[FloatArray]) -> FloatArray:
    """(frame, band, channel, channel)."""
    n_frames, _, n_channels = bands[0].shape
    covariances = np.empty((n_frames, len(bands), n_channels, n_channels), np.float32)
    for i, band in enumerate(bands):
        np.matmul(band.mT, band, out=covariances[:, i])
    return covariances


def band_lags(bands: Sequence[FloatArray], power: FloatArray) -> FloatArray:
    """How far each channel leads each other one: the imaginary part of their coherency.

    `power` is (frame, band, channel), and the result (frame, band, channel, channel).
    """
    products = np.stack([band[:, 0::2].mT @ band[:, 1::2] for band in bands], axis=1)
    amplitude = np.sqrt(power)
    return (products - products.mT) / (amplitude[..., None] * amplitude[..., None, :])


def log_spectrum(spectra: FloatArray, band: Band) -> FloatArray:
    """Log power, (frame, Hz, channel), from mean amplitudes, which bursts sway less."""
    squares = spectra[:, :, band[0] : band[1]] ** 2
    amplitude = np.sqrt(squares[:, :, :, 0] + squares[:, :, :, 1]).sum(axis=1) / spectra.shape[1]
    return np.log(amplitude**2 + TINY)


def burstiness(spectra: FloatArray, bands: Sequence[Band]) -> FloatArray:
    """The log of how much each band's log power varies over a frame, (frame, band, channel)."""
    power = _band_means(tuple(bands)).T @ np.square(spectra).sum(axis=3)
    return np.log(np.log(power + TINY).std(axis=1, ddof=int(power.shape[1] > 1)) + _STEADY)


def _equalising_weights(power: FloatArray, band_means: FloatArray) -> FloatArray:
    """Weights for a mean over each band, (frame, window, Hz, band).

    They bring a band's frequencies to their geometric mean, and then its windows to theirs.
    """
    n_windows = power.shape[1]
    of_hz = power.sum(axis=1) / n_windows
    hz_weights = np.exp(np.log(of_hz) @ band_means)[:, None] / of_hz[:, :, None] * band_means
    of_windows = power @ hz_weights
    level = np.exp(np.log(of_windows).sum(axis=1, keepdims=True) / n_windows)
    return hz_weights[:, None] * (level / n_windows / of_windows)[:, :, None]


@cache
def _band_means(bands: tuple[Band, ...]) -> FloatArray:
    """(Hz, band): a product with this takes the mean over each band."""
    means = np.zeros((_TOP_HZ, len(bands)), np.float32)
    for i, (low, high) in enumerate(bands):
        means[low:high, i] = 1 / (high - low)
    return means


@cache
def _fourier_basis(length: int) -> FloatArray:
    """Removes the mean, tapers and transforms in one product, (Hz x 2, length)."""
    taper = np.sin(np.pi * (np.arange(length) + 0.5) / length)
    phase = 2 * np.pi * np.outer(np.arange(length), np.arange(_TOP_HZ)) / SFREQ
    basis = np.stack([np.cos(phase), np.sin(phase)], axis=2).reshape(length, -1)
    basis *= taper[:, None] / np.linalg.norm(taper)
    return (basis - basis.mean(axis=0)).T.astype(np.float32, order="C")
