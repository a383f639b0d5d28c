"""A Gaussian mixture per person, against the closest other person (Nguyen et al. 2013)."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from sklearn.exceptions import ConvergenceWarning
from sklearn.mixture import GaussianMixture

from ...common.arrays import Arrays, FloatArray
from ...common.parameters import ranged
from ...methods.base import Background, Comparison, Method, Scorer, Template
from ...signal.sampling import evenly

_MAX_FRAMES = 1000
_FRAMES_PER_GAUSSIAN = 2
_KERNEL_VALUES = 4_000_000


@dataclass(frozen=True)
class Gmm(Method):
    default_features: ClassVar[str] = "psd-ar"

    gaussians: int = ranged(4, 1, 256)
    variance_floor: float = ranged(0.1, 0.0001, 10)
    """Added to every variance, as a share of the background's mean variance."""

    def fit(self, people: Mapping[str, FloatArray]) -> Background:
        variance = np.concatenate([evenly(own, 32) for own in people.values()]).var(axis=0).mean()
        floor = max(self.variance_floor * float(variance), 1e-9)
        cohort = {name: _mixture(own, self.gaussians, floor) for name, own in people.items()}
        return Background({"floor": np.array(floor)}, cohort)

    def scorer(self, background: Background) -> Scorer:
        return _Scorer(self.gaussians, background)


class _Scorer(Scorer):
    def __init__(self, gaussians: int, background: Background) -> None:
        self._gaussians = gaussians
        self._background = background

    def enroll(self, person: str, frames: FloatArray) -> Template:
        return _mixture(frames, self._gaussians, float(self._background.shared["floor"]))

    def against(self, templates: Mapping[str, Template]) -> Comparison:
        cohort = self._background.cohort
        likelihoods = _log_likelihoods([*templates.values(), *cohort.values()])
        is_rival = np.array([[name != person for name in cohort] for person in templates], bool)

        def compare(frames: FloatArray) -> FloatArray:
            own, others = np.split(likelihoods(frames), [len(templates)])
            closest = np.where(is_rival, others, -np.inf).max(axis=1, initial=-np.inf)
            return own - np.where(is_rival.any(axis=1), closest, 0)

        return compare


def _mixture(frames: FloatArray, gaussians: int, floor: float) -> Arrays:
    frames = evenly(frames, _MAX_FRAMES).astype(np.float64)
    gaussians = min(gaussians, len(frames) // _FRAMES_PER_GAUSSIAN)
    if gaussians <= 1:
        mean, variance = frames.mean(axis=0), frames.var(axis=0) + floor
        return {"weights": np.ones(1), "means": mean[None], "variances": variance[None]}
    mixture = GaussianMixture(
        gaussians, covariance_type="diag", reg_covar=floor, tol=0.01, max_iter=25, random_state=0
    )
    with warnings.catch_warnings():
        # An early stop is still a mixture, and repeated frames only merge Gaussians.
        warnings.simplefilter("ignore", ConvergenceWarning)
        mixture.fit(frames)
    return {"weights": mixture.weights_, "means": mixture.means_, "variances": mixture.covariances_}


def _log_likelihoods(mixtures: Sequence[Arrays]) -> Comparison:
    """A function from frames to their mean log-likelihood under each mixture."""
    weights, means, variances = (
        np.concatenate([mixture[key] for mixture in mixtures])
        for key in ("weights", "means", "variances")
    )
    starts = np.cumsum([0] + [len(mixture["weights"]) for mixture in mixtures[:-1]])
    slopes = np.hstack([means / variances, -0.5 / variances]).T
    offsets = np.log(weights) - (np.log(2 * np.pi * variances) + means**2 / variances).sum(1) / 2

    def likelihoods(frames: FloatArray) -> FloatArray:
        frames = evenly(frames, max(1, _KERNEL_VALUES // len(weights))).astype(np.float64)
        joint = np.hstack([frames, frames**2]) @ slopes + offsets
        return np.logaddexp.reduceat(joint, starts, axis=1).mean(axis=0)

    return likelihoods
