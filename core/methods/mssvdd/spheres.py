"""A person's spheres as stored arrays, and the distances of frames to many people's spheres."""

from collections.abc import Sequence
from itertools import accumulate

import numpy as np

from ...common.arrays import Arrays, FloatArray
from ...signal.sampling import evenly
from .svdd import fit_spheres, memberships, reduced_set, squared_distances

MAX_FRAMES = 256
TEMPLATE_VALUES = 16_384


def fit_template(frames: FloatArray, n_spheres: int, gamma: float, nu: float) -> Arrays:
    """The spheres around `frames`, in a bounded number of values."""
    frames = evenly(frames, MAX_FRAMES).astype(np.float64)
    distances2 = squared_distances(frames, frames)
    spheres = fit_spheres(distances2, n_spheres, gamma, nu)
    members = memberships(np.exp(-gamma * distances2), spheres)
    limit = max(1, TEMPLATE_VALUES // (frames.shape[1] * len(spheres)))
    centres = [reduced_set(frames, distances2, sphere, gamma, limit) for sphere in spheres]
    return {
        "vectors": np.concatenate([vectors for vectors, _ in centres], dtype=np.float32),
        "weights": np.concatenate([weights for _, weights in centres]),
        "sizes": np.array([len(weights) for _, weights in centres], np.int64),
        "centre_norm2": np.array([sphere.centre_norm2 for sphere in spheres]),
        "shares": np.bincount(members, minlength=len(spheres)) / len(frames),
    }


class SphereStack:
    """The spheres of several people, laid out for one matrix product."""

    def __init__(self, people: Sequence[Arrays], gamma: float) -> None:
        self._gamma = np.float64(gamma)
        self._vectors, self._weights, sizes, self._centre_norm2, self._shares = (
            np.concatenate([person[key] for person in people])
            for key in ("vectors", "weights", "sizes", "centre_norm2", "shares")
        )
        self._norms2 = np.vecdot(self._vectors, self._vectors)
        self._sphere_starts = sizes.cumsum() - sizes
        self._person_starts = np.array([0, *accumulate(len(each["sizes"]) for each in people[:-1])])

    def distances(self, frames: FloatArray) -> FloatArray:
        """To each person's nearest centre in the kernel's space, (n_frames, n_people)."""
        distances2 = 1 - 2 * self._inner_products(frames) + self._centre_norm2
        return np.minimum.reduceat(np.sqrt(np.maximum(distances2, 0)), self._person_starts, axis=1)

    def affinities(self, frames: FloatArray) -> FloatArray:
        """Closeness to all of a person's centres, each weighted by the frames that it holds."""
        weighted = self._inner_products(frames) * self._shares
        return np.add.reduceat(weighted, self._person_starts, axis=1)

    def shared_blanks(self, frames: FloatArray) -> FloatArray:
        """Per person, the share of features that are zero in their spheres and in these frames."""
        if frames.all():
            return np.zeros(len(self._person_starts))
        blank = self._vectors[:, ~frames.any(axis=0)] == 0
        per_person = np.logical_and.reduceat(blank, self._sphere_starts[self._person_starts])
        return per_person.sum(axis=1) / frames.shape[1]

    def _inner_products(self, frames: FloatArray) -> FloatArray:
        frames = frames.astype(np.float32, copy=False)
        norms2 = np.vecdot(frames, frames)[:, None] + self._norms2
        kernel = np.exp(-self._gamma * np.maximum(norms2 - 2 * (frames @ self._vectors.T), 0))
        return np.add.reduceat(kernel * self._weights, self._sphere_starts, axis=1)
