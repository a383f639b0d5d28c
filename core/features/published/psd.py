"""The normalised 8-30 Hz power spectrum of the surface Laplacian (Marcel and Millán 2007)."""

from dataclasses import dataclass

import numpy as np
from scipy.signal import welch

from ...common.arrays import FloatArray
from ...common.parameters import ranged
from ...signal.clean_signal import SFREQ, CleanSignal
from .nearest_electrodes import at_sites
from .standardised import Standardised
from .windows import measure_windows

SITES = ("C3", "Cz", "C4", "CP1", "CP2", "P3", "Pz", "P4")
FREQUENCIES = np.arange(8, 31, 2)
_POWER_FLOOR = 1e-12
_STIFFNESS = 2


@dataclass(frozen=True)
class Psd(Standardised):
    """12 components at each of 8 sites, over the last second: 96 features."""

    laplacian: bool = True
    frames_per_second: int = ranged(16, 1, 32)

    def extract(self, signal: CleanSignal) -> FloatArray:
        local = at_sites(signal, SITES, _STIFFNESS if self.laplacian else 0)
        return measure_windows(local, 1.0, 1 / self.frames_per_second, _shares_of_band)


def band_spectrum(windows: FloatArray, sfreq: float, segment_seconds: float) -> FloatArray:
    """Welch's density at FREQUENCIES, from Hamming segments that overlap by half, (..., 12)."""
    length = round(segment_seconds * sfreq)
    _, density = welch(windows, sfreq, "hamming", length, detrend=False)
    return density[..., np.round(FREQUENCIES * segment_seconds).astype(int)] + _POWER_FLOOR


def _shares_of_band(windows: FloatArray) -> FloatArray:
    density = band_spectrum(windows, SFREQ, 0.5)
    return density / density.sum(axis=-1, keepdims=True)
