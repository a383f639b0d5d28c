"""Power spectrum and Burg coefficients of the surface Laplacian (Nguyen et al. 2013)."""

from dataclasses import dataclass

import numpy as np
from scipy.signal import resample_poly

from ...common.arrays import FloatArray
from ...common.parameters import ranged
from ...signal.clean_signal import SFREQ, CleanSignal
from .autoregression import burg
from .nearest_electrodes import at_sites
from .psd import band_spectrum
from .standardised import Standardised
from .windows import measure_windows

SITES = ("C3", "Cz", "C4", "P3", "Pz", "P4")
_STIFFNESS = 4
# An AR model fits the whole spectrum, so at a higher rate it would describe the mains notches and
# the device's anti-aliasing filter, which differ between one person's recordings.
_AR_SFREQ = 96


@dataclass(frozen=True)
class PsdAr(Standardised):
    """12 log powers and 21 coefficients at each of 6 sites: 198 features."""

    laplacian: bool = True
    ar_order: int = ranged(21, 1, 64)
    window_seconds: float = ranged(1.0, 1, 30)
    step_seconds: float = ranged(0.5, 0.25, 30)

    def extract(self, signal: CleanSignal) -> FloatArray:
        local = at_sites(signal, SITES, _STIFFNESS if self.laplacian else 0)
        slow = [resample_poly(segment, _AR_SFREQ, round(SFREQ), axis=1) for segment in local]
        return measure_windows(
            slow, self.window_seconds, self.step_seconds, self._measure, _AR_SFREQ
        )

    def _measure(self, windows: FloatArray) -> FloatArray:
        coefficients, _ = burg(windows, self.ar_order)
        log_power = np.log(band_spectrum(windows, _AR_SFREQ, 1.0))
        return np.concatenate([log_power, coefficients], axis=-1)
