"""A feature set and a method that `pip install examples/plugin` adds to eegauth."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from scipy.signal import welch
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.pipeline import Pipeline, make_pipeline
from sklearn.preprocessing import FunctionTransformer

from eegauth.plugins import SFREQ, Background, Method, Scorer

Template = dict[str, np.ndarray]


def log_spectra(windows: np.ndarray) -> np.ndarray:
    """(n_windows, n_channels, n_samples) to each channel's log power from 4 to 40 Hz."""
    hertz, power = welch(windows, SFREQ, nperseg=round(SFREQ / 4))
    return np.log(power[..., (hertz >= 4) & (hertz <= 40)]).reshape(len(windows), -1)


def band_power() -> Pipeline:
    """The directions in which the background people's spectra differ."""
    return make_pipeline(FunctionTransformer(log_spectra), LinearDiscriminantAnalysis())


@dataclass(frozen=True)
class Cosine(Method):
    """The cosine between a probe's mean frame and a person's."""

    served: ClassVar[bool] = True  # a score depends on no template but the claimed one

    def fit(self, people: Mapping[str, np.ndarray]) -> Background:
        return Background()

    def scorer(self, background: Background) -> Scorer:
        return CosineScorer()


class CosineScorer(Scorer):
    def enroll(self, person: str, frames: np.ndarray) -> Template:
        return {"direction": direction(frames)}

    def against(self, templates: Mapping[str, Template]) -> Callable[[np.ndarray], np.ndarray]:
        enrolled = np.array([template["direction"] for template in templates.values()])
        return lambda frames: enrolled @ direction(frames)


def direction(frames: np.ndarray) -> np.ndarray:
    mean = frames.mean(axis=0)
    return mean / np.linalg.norm(mean)
