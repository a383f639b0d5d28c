"""Brain prints: channel-by-channel products of what an autoregressive model gives.

Equations 4.4 to 4.6 of the thesis (Nyah 2020). A frame is one whole print, as its upper triangle.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.signal import butter, sosfilt

from ...common.arrays import Arrays, FloatArray
from ...common.parameters import one_of, ranged
from ...signal.clean_signal import SFREQ, CleanSignal
from .autoregression import burg, residuals, yule_walker
from .nearest_electrodes import at_sites
from .standardised import Standardised
from .windows import measure_windows

# The 64 sites of the thesis's recordings. A print grows with the square of their number.
SITES = (
    *("Fp1", "Fpz", "Fp2", "AF7", "AF3", "AFz", "AF4", "AF8"),
    *(row + column for row in ("F", "FC", "C", "CP", "P") for column in "531z246"),
    *("F7", "F8", "FT7", "FT8", "T9", "T7", "T8", "T10", "TP7", "TP8", "P7", "P8"),
    *("PO7", "PO3", "POz", "PO4", "PO8", "O1", "Oz", "O2", "Iz"),
)
_ESTIMATORS = {"yule-walker": yule_walker, "burg": burg}
_LOW_PASS = butter(5, 50, fs=SFREQ, output="sos")


@dataclass(frozen=True)
class Brainprint(Standardised):
    print_kind: str = one_of("residual", "coefficient", "combined")
    residual: str = one_of("series", "variance")
    """What stands for a channel's error: its course in time, or the one number `aryule` gives."""
    ar_estimator: str = one_of("yule-walker", "burg")
    ar_order: int = ranged(5, 1, 64)
    window_seconds: float = ranged(3.0, 1, 30)
    step_seconds: float = ranged(1.0, 0.5, 30)
    standardise: bool = True

    def extract(self, signal: CleanSignal) -> FloatArray:
        local = [sosfilt(_LOW_PASS, segment) for segment in at_sites(signal, SITES)]
        return measure_windows(local, self.window_seconds, self.step_seconds, self._measure)

    def fit(self, people: Sequence[Sequence[FloatArray]], channels: Sequence[str]) -> Arrays:
        return super().fit(people, channels) if self.standardise else {}

    def transform(self, state: Arrays, extracted: FloatArray) -> FloatArray:
        return super().transform(state, extracted) if self.standardise else extracted

    def _measure(self, windows: FloatArray) -> FloatArray:
        rows, columns = np.triu_indices(windows.shape[1])
        return self._prints(windows)[:, rows, columns]

    def _prints(self, windows: FloatArray) -> FloatArray:
        coefficients, variance = _ESTIMATORS[self.ar_estimator](windows, self.ar_order)
        # The thesis multiplies whole AR polynomials, whose leading coefficient is 1.
        of_coefficients = 1 + coefficients @ coefficients.mT
        if self.print_kind == "coefficient":
            return of_coefficients
        series = self.residual == "series"
        errors = residuals(windows, coefficients) if series else variance[..., None]
        of_errors = errors @ errors.mT / errors.shape[-1]
        if self.print_kind == "residual":
            return of_errors
        return of_errors + of_coefficients * np.eye(windows.shape[1])


def as_matrix(frame: FloatArray) -> FloatArray:
    """The symmetric print whose upper triangle is `frame`."""
    size = math.isqrt(2 * len(frame))
    rows, columns = np.triu_indices(size)
    matrix = np.empty((size, size))
    matrix[rows, columns] = matrix[columns, rows] = frame
    return matrix
