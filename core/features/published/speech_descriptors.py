"""Short-time speech measures on EEG (Nguyen et al. 2012, section 2).

Durations are ten times, and frequencies a tenth of, those usual for speech.
"""

from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft

from ...common.arrays import FloatArray
from ...signal.clean_signal import SFREQ

FRAME_SAMPLES = round(0.25 * SFREQ)
STEP_SAMPLES = round(0.1 * SFREQ)
N_CEPSTRA = 12

_N_FILTERS = 16
_FILTERBANK_HZ = (0.0, 45.0)
_PITCH_LAGS = np.arange(np.ceil(SFREQ / 50), SFREQ / 5 + 1, dtype=int)
_CLIPPING = 0.3
_FFT_SAMPLES = 128
_FREQUENCIES = fft.rfftfreq(_FFT_SAMPLES, 1 / SFREQ)
_TINY = 1e-12


def descriptors(series: FloatArray) -> dict[str, FloatArray]:
    """Each measure's contour over the short frames of `series`: (..., n_samples) to (..., n)."""
    frames = sliding_window_view(series, FRAME_SAMPLES, axis=-1)[..., ::STEP_SAMPLES, :]
    tapered = frames * np.hamming(FRAME_SAMPLES)
    amplitudes = np.abs(fft.rfft(tapered, _FFT_SAMPLES)) + _TINY
    cepstra = _cepstra(amplitudes)
    energy = np.mean(tapered**2, axis=-1) + _TINY
    pitch, voicing = _pitch_and_voicing(tapered)
    return {
        **{f"mfcc{i + 1}": cepstra[..., i] for i in range(N_CEPSTRA)},
        **_spectral_shape(amplitudes),
        "log_energy": np.log(energy),
        "zero_crossings": np.diff(frames >= 0, axis=-1).mean(axis=-1),
        "pitch": pitch,
        "voicing": voicing,
        "jitter": _relative_change(pitch),
        "shimmer": _relative_change(energy),
    }


def _cepstra(amplitudes: FloatArray) -> FloatArray:
    """Equation 3, which is the orthonormal DCT-II without its first term."""
    log_amplitudes = np.log(amplitudes @ _mel_filters())
    return fft.dct(log_amplitudes, norm="ortho")[..., 1 : N_CEPSTRA + 1]


@cache
def _mel_filters() -> FloatArray:
    """Triangles equally spaced in mel, (n_frequencies, n_filters)."""
    low, high = _mel(np.array(_FILTERBANK_HZ))
    edges, width = np.linspace(low, high, _N_FILTERS + 2, retstep=True)
    return np.maximum(0, 1 - np.abs(_mel(_FREQUENCIES)[:, None] - edges[1:-1]) / width)


def _mel(hertz: FloatArray) -> FloatArray:
    return 2595 * np.log10(1 + hertz / 700)


def _spectral_shape(amplitudes: FloatArray) -> dict[str, FloatArray]:
    in_band = np.flatnonzero(_FILTERBANK_HZ[1] >= _FREQUENCIES)
    power, hertz = amplitudes[..., in_band] ** 2, _FREQUENCIES[in_band]
    shares = power / power.sum(axis=-1, keepdims=True)
    return {
        "centroid": shares @ hertz,
        "entropy": -np.vecdot(shares, np.log(shares)),
        "roll_off": hertz[np.argmax(shares.cumsum(axis=-1) >= 0.9, axis=-1)],
        "flux": _repeat_last(np.linalg.norm(np.diff(shares, axis=-2), axis=-1)),
    }


def _pitch_and_voicing(frames: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The place and the relative height of the centre-clipped autocorrelation's peak."""
    level = _CLIPPING * np.abs(frames).max(axis=-1, keepdims=True)
    clipped = frames - np.clip(frames, -level, level)
    autocorrelation = fft.irfft(np.abs(fft.rfft(clipped, _FFT_SAMPLES)) ** 2)
    # Clipping leaves many lags at zero: rounding keeps the FFT's noise from choosing among them.
    relative = np.round(autocorrelation[..., _PITCH_LAGS] / (autocorrelation[..., :1] + _TINY), 9)
    return SFREQ / _PITCH_LAGS[relative.argmax(axis=-1)], np.maximum(relative.max(axis=-1), 0)


def _relative_change(contour: FloatArray) -> FloatArray:
    return _repeat_last(np.abs(np.diff(contour)) / contour[..., :-1])


def _repeat_last(changes: FloatArray) -> FloatArray:
    """Make a contour of differences as long as the others."""
    return np.concatenate([changes, changes[..., -1:]], axis=-1)
