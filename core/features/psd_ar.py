"""Power spectrum and Burg coefficients of the surface Laplacian (Nguyen et al. 2013)."""

from dataclasses import dataclass

import numpy as np

from core.arrays import FloatArray
from core.features.autoregression import burg
from core.features.psd import band_spectrum
from core.features.sites import at_sites
from core.features.standardised import Standardised
from core.features.windows import measure_windows
from core.parameters import ranged
from core.signal.clean_signal import CleanSignal

SITES = ("C3", "Cz", "C4", "P3", "Pz", "P4")
_STIFFNESS = 4


@dataclass(frozen=True)
class PsdAr(Standardised):
    """12 log powers and 21 coefficients at each of 6 sites: 198 features."""

    laplacian: bool = True
    ar_order: int = ranged(21, 1, 64)
    window_seconds: float = ranged(1.0, 1, 30)
    step_seconds: float = ranged(0.5, 0.25, 30)

    def extract(self, signal: CleanSignal) -> FloatArray:
        local = at_sites(signal, SITES, _STIFFNESS if self.laplacian else 0)
        return measure_windows(local, self.window_seconds, self.step_seconds, self._measure)

    def _measure(self, windows: FloatArray) -> FloatArray:
        coefficients, _ = burg(windows, self.ar_order)
        return np.concatenate([np.log(band_spectrum(windows, 1.0)), coefficients], axis=-1)
