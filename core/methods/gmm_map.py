"""A diagonal Gaussian mixture of the world, its means adapted to each person.

Marcel and Millán 2007. The score is the mean log-likelihood ratio of person to world.
"""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from scipy.special import logsumexp, softmax
from sklearn.exceptions import ConvergenceWarning
from sklearn.mixture import GaussianMixture

from ..common.arrays import FloatArray
from ..common.parameters import Value, one_of, ranged
from ..signal.sampling import evenly
from .base import Background, Comparison, Method, Scorer, Template

MAX_WORLD_VALUES = 4_000_000
MAX_WORLD_FRAMES = 12_000
MAX_GAUSSIANS = 32
FRAMES_PER_GAUSSIAN = 30
TEMPLATE_VALUES = 16_384
VARIANCE_FLOOR = 0.01


@dataclass(frozen=True)
class GmmMap(Method):
    served: ClassVar[bool] = True

    gaussians: int = ranged(0, 0, 512)
    """0 chooses from the number of frames per person, up to 32."""
    adaptation: str = one_of("relevance", "fixed")
    relevance: float = ranged(16.0, 0.001, 10_000)
    """With `relevance` adaptation: the frames at which a person counts as much as the world."""
    alpha: float = ranged(0.5, 0, 0.999)
    """With `fixed` adaptation: the weight of the world's mean (equation 7 of the paper)."""

    def fit(self, people: Mapping[str, FloatArray]) -> Background:
        n_features = next(iter(people.values())).shape[1]
        each = max(8, min(MAX_WORLD_FRAMES, MAX_WORLD_VALUES // n_features) // len(people))
        frames = np.concatenate([evenly(own, each) for own in people.values()], dtype=np.float64)
        gaussians = self.gaussians or _supported_gaussians(people, n_features)
        world = GaussianMixture(
            min(gaussians, len(frames)),
            covariance_type="diag",
            reg_covar=max(VARIANCE_FLOOR * float(frames.var(axis=0).mean()), 1e-9),
            tol=0.01,
            max_iter=25,
            random_state=0,
        )
        with warnings.catch_warnings():
            # A world model needs no exact optimum, and repeated frames only merge Gaussians.
            warnings.simplefilter("ignore", ConvergenceWarning)
            world.fit(frames)
        return Background(
            {"weights": world.weights_, "means": world.means_, "variances": world.covariances_}
        )

    def chosen_params(self, background: Background) -> dict[str, Value]:
        return {"gaussians": len(background.shared["weights"])}

    def scorer(self, background: Background) -> Scorer:
        return _Scorer(self, background)


def _supported_gaussians(people: Mapping[str, FloatArray], n_features: int) -> int:
    """As many as one person's frames can adapt.

    A Gaussian that a person's frames never reach stays the world's, and there scores everyone 0.
    """
    per_person = int(np.median([len(own) for own in people.values()]))
    supported = per_person // max(FRAMES_PER_GAUSSIAN, n_features // 4)
    return max(1, min(supported, TEMPLATE_VALUES // n_features, MAX_GAUSSIANS))


class _Scorer(Scorer):
    def __init__(self, method: GmmMap, background: Background) -> None:
        self._method = method
        self._means = background.shared["means"]
        variances = background.shared["variances"]
        self._precisions = 1 / variances
        log_volumes = np.log(2 * np.pi * variances).sum(axis=1) / 2
        self._log_peaks = np.log(background.shared["weights"]) - log_volumes

    def enroll(self, person: str, frames: FloatArray) -> Template:
        posteriors = softmax(self._log_joint(frames), axis=1)
        counts = posteriors.sum(axis=0)[:, None]
        pull = posteriors.T @ frames - counts * self._means
        if self._method.adaptation == "fixed":
            # A Gaussian that has seen less than one frame has no mean of its own to move to.
            shifts = (1 - self._method.alpha) * pull / np.maximum(counts, 1)
        else:
            shifts = pull / (counts + self._method.relevance)
        return {"means": (self._means + shifts).astype(np.float32)}

    def against(self, templates: Mapping[str, Template]) -> Comparison:
        means = np.stack([template["means"] for template in templates.values()])
        slopes = (means - self._means) * self._precisions
        offsets = (slopes * (means + self._means)).sum(axis=2) / 2

        def compare(frames: FloatArray) -> FloatArray:
            world = self._log_joint(frames)
            # With shared variances, moving a mean changes its log density linearly in x.
            own = world[:, None] + np.tensordot(frames, slopes, (1, 2)) - offsets
            return logsumexp(own, axis=2).mean(axis=0) - logsumexp(world, axis=1).mean()

        return compare

    def _log_joint(self, frames: FloatArray) -> FloatArray:
        """log(weight * density) under each Gaussian of the world, (n_frames, n_gaussians)."""
        scaled = self._means * self._precisions
        squares = frames**2 @ self._precisions.T - 2 * frames @ scaled.T
        return self._log_peaks - (squares + (scaled * self._means).sum(axis=1)) / 2
