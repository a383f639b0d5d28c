"""Multi-sphere SVDD with a background of per-person spheres (Nguyen et al. 2013)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from scipy.special import logsumexp

from core.arrays import Arrays, FloatArray
from core.methods.base import Background, Comparison, Method, Scorer, Template
from core.methods.svdd import fit_spheres, reduced_set, squared_distances
from core.parameters import one_of, ranged
from core.sampling import evenly

MAX_FRAMES = 256
MAX_COHORT = 64
TEMPLATE_VALUES = 16_384


@dataclass(frozen=True)
class Mssvdd(Method):
    served: ClassVar[bool] = True

    spheres: int = ranged(3, 1, 16)
    gamma: float = ranged(0.0, 0, 1000)
    nu: float = ranged(0.5, 0.001, 1)
    normalisation: str = one_of("symmetric", "closest", "sum", "none")

    def fit(self, people: Mapping[str, FloatArray]) -> Background:
        pooled = np.concatenate([evenly(frames, 16) for frames in people.values()])
        gamma = self.gamma or 0.25 / max(float(pooled.var(axis=0).sum()), 1e-6)
        cohort = {
            name: describe(people[name], self.spheres, gamma, self.nu)
            for name in list(people)[:MAX_COHORT]
        }
        return Background({"gamma": np.array(gamma)}, cohort)

    def scorer(self, background: Background) -> Scorer:
        return _Scorer(self, background)


def describe(frames: FloatArray, n_spheres: int, gamma: float, nu: float) -> Arrays:
    frames = evenly(frames, MAX_FRAMES).astype(np.float64)
    distances2 = squared_distances(frames, frames)
    spheres = fit_spheres(distances2, n_spheres, gamma, nu)
    limit = max(1, TEMPLATE_VALUES // (frames.shape[1] * len(spheres)))
    centres = [reduced_set(frames, distances2, sphere, gamma, limit) for sphere in spheres]
    return {
        "vectors": np.concatenate([vectors for vectors, _ in centres], dtype=np.float32),
        "weights": np.concatenate([weights for _, weights in centres]),
        "sizes": np.array([len(weights) for _, weights in centres], np.int64),
        "centre_norm2": np.array([sphere.centre_norm2 for sphere in spheres]),
    }


class _Stack:
    def __init__(self, people: Sequence[Arrays], gamma: float) -> None:
        self.gamma = gamma
        self.vectors, self.weights, sizes, self.centre_norm2 = (
            np.concatenate([person[key] for person in people])
            for key in ("vectors", "weights", "sizes", "centre_norm2")
        )
        self.norms2 = np.einsum("ij,ij->i", self.vectors, self.vectors)
        self.sphere_starts = np.cumsum(sizes) - sizes
        self.person_starts = np.cumsum([0] + [len(person["sizes"]) for person in people[:-1]])

    def closeness(self, frames: FloatArray) -> FloatArray:
        frames = frames.astype(np.float32, copy=False)
        d2 = np.einsum("ij,ij->i", frames, frames)[:, None] + self.norms2
        kernel = np.exp(-self.gamma * np.maximum(d2 - 2 * frames @ self.vectors.T, 0))
        inner = np.add.reduceat(kernel * self.weights, self.sphere_starts, axis=1)
        distance = np.sqrt(np.maximum(1 - 2 * inner + self.centre_norm2, 0))
        return -np.minimum.reduceat(distance, self.person_starts, axis=1)


class _Scorer(Scorer):
    def __init__(self, method: Mssvdd, background: Background) -> None:
        self.method = method
        self.gamma = float(background.shared["gamma"])
        self.names = list(background.cohort)
        people = list(background.cohort.values())
        self.cohort = _Stack(people, self.gamma) if len(people) > 2 else None

    def enroll(self, person: str, frames: FloatArray) -> Template:
        return describe(frames, self.method.spheres, self.gamma, self.method.nu)

    def against(self, templates: Mapping[str, Template]) -> Comparison:
        claimed = _Stack(list(templates.values()), self.gamma)
        rivals = np.array([[name != person for name in self.names] for person in templates])

        def compare(frames: FloatArray) -> FloatArray:
            own = claimed.closeness(frames)
            if self.cohort is None or self.method.normalisation == "none":
                return own.mean(axis=0)
            others = np.where(rivals, self.cohort.closeness(frames)[:, None], np.nan)
            if self.method.normalisation == "closest":
                return (own - np.nanmax(others, axis=2)).mean(axis=0)
            if self.method.normalisation == "sum":
                return (own - logsumexp(np.nan_to_num(others, nan=-np.inf), axis=2)).mean(axis=0)
            spread = np.nanstd(others, axis=2) + 1e-3
            return ((own - np.nanmean(others, axis=2)) / spread).mean(axis=0)

        return compare
