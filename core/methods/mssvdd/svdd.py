"""Support vector data description with one or several spheres (Nguyen et al. 2013, section 2)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.cluster.hierarchy import fcluster, linkage
from scipy.spatial.distance import squareform
from sklearn import config_context
from sklearn.svm import OneClassSVM

from ...common.arrays import FloatArray

MAX_ROUNDS = 20


@dataclass(frozen=True, eq=False)
class Sphere:
    weights: FloatArray
    """The centre is the sum of weights[i] * phi(x[i]), over all of the person's frames."""
    centre_norm2: float
    radius2: float

    def distances2(self, kernel: FloatArray) -> FloatArray:
        return 1 - 2 * kernel @ self.weights + self.centre_norm2


def squared_distances(a: FloatArray, b: FloatArray) -> FloatArray:
    """(len(a), len(b))."""
    norms = np.einsum("ij,ij->i", a, a)[:, None] + np.einsum("ij,ij->i", b, b)
    return np.maximum(norms - 2 * (a @ b.T), 0)


def cluster(distances2: FloatArray, n_clusters: int) -> NDArray[np.intp]:
    """Labels of at most `n_clusters` Ward clusters, which need no random start."""
    if n_clusters == 1 or len(distances2) == 1:
        return np.zeros(len(distances2), np.intp)
    tree = linkage(np.sqrt(squareform(distances2, checks=False)), "ward")
    return fcluster(tree, n_clusters, "maxclust").astype(np.intp) - 1


def solve_dual(kernel: FloatArray, nu: float) -> FloatArray:
    """Minimise a'Ka subject to sum(a) = 1 and 0 <= a <= 1 / (nu n).

    As K(x, x) = 1, this is both the SVDD dual and the one-class SVM dual that libsvm solves.
    """
    n = len(kernel)
    lowest = kernel.min()
    if n <= 2 or nu >= 1 or lowest > 1 - 1e-12:
        return np.full(n, 1 / n)
    # Stretching leaves the solution as it is, and keeps a small gamma within libsvm's precision.
    kernel = (kernel - lowest) / (1 - lowest)
    with config_context(assume_finite=True, skip_parameter_validation=True):
        machine = OneClassSVM(kernel="precomputed", nu=nu, tol=1e-6 * nu * n).fit(kernel)
    weights = np.zeros(n)
    weights[machine.support_] = machine.dual_coef_[0]
    return weights / weights.sum()


def fit_sphere(kernel: FloatArray, members: NDArray[np.bool_], nu: float) -> Sphere:
    weights = np.zeros(len(kernel))
    weights[members] = solve_dual(kernel[np.ix_(members, members)], nu)
    closeness = kernel @ weights
    centre_norm2 = float(weights @ closeness)
    # No support vector is inside the sphere, and the nearest lies on it.
    radius2 = 1 - 2 * closeness[weights > 0].max() + centre_norm2
    return Sphere(weights, centre_norm2, max(float(radius2), 0.0))


def fit_spheres(distances2: FloatArray, n_spheres: int, gamma: float, nu: float) -> list[Sphere]:
    """Alternate sphere fits and membership updates until a membership comes round again."""
    kernel = np.exp(-gamma * distances2)
    labels = cluster(distances2, n_spheres)
    seen = set()
    for _ in range(MAX_ROUNDS):
        used, labels = np.unique(labels, return_inverse=True)
        seen.add(labels.tobytes())
        spheres = [fit_sphere(kernel, labels == j, nu) for j in range(len(used))]
        labels = memberships(kernel, spheres)
        if labels.tobytes() in seen:
            break
    return spheres


def memberships(kernel: FloatArray, spheres: list[Sphere]) -> NDArray[np.intp]:
    """The nearest centre among the spheres that hold a frame; else the nearest surface."""
    distances2 = np.stack([sphere.distances2(kernel) for sphere in spheres], axis=1)
    excess = distances2 - [sphere.radius2 for sphere in spheres]
    inside = excess <= 1e-4 * (1 - kernel.min())
    nearest_holder = np.where(inside, distances2, np.inf).argmin(axis=1)
    return np.where(inside.any(axis=1), nearest_holder, excess.argmin(axis=1))


def reduced_set(
    frames: FloatArray, distances2: FloatArray, sphere: Sphere, gamma: float, limit: int
) -> tuple[FloatArray, FloatArray]:
    """At most `limit` vectors and their weights that stand for the sphere's centre.

    Exact when the support vectors fit. Otherwise neighbours merge into their weighted mean z,
    with weight sum(a) * exp(-gamma * spread about z), which is right to first order in gamma.
    """
    support = np.flatnonzero(sphere.weights)
    vectors, weights = frames[support], sphere.weights[support]
    if len(support) <= limit:
        return vectors, weights
    between = distances2[np.ix_(support, support)]
    labels = cluster(between, limit)
    shares = (labels == np.unique(labels)[:, None]) * weights
    totals = shares.sum(axis=1)
    shares /= totals[:, None]
    spread = np.einsum("gi,gi->g", shares @ between, shares) / 2
    return shares @ vectors, totals * np.exp(-gamma * spread)
