"""Correlation-based feature selection (Hall's merit) by sequential floating forward search.

A good subset tells much about the person, and its members tell little about each other.
Correlation is the symmetric uncertainty of features cut into equally full bins.
"""

from collections.abc import Callable
from functools import cache

import numpy as np
from numpy.typing import NDArray
from scipy.special import entr

from ...common.arrays import FloatArray

Codes = NDArray[np.integer]

_BINS = 6
_CANDIDATES = 600
_PATIENCE = 5


def select_features(frames: FloatArray, labels: Codes, limit: int) -> list[int]:
    """At most `limit` columns of `frames`, in ascending order. Labels count from 0."""
    codes = _discretise(frames)
    relevance = symmetric_uncertainty(codes, labels)
    candidates = np.argsort(-relevance, kind="stable")[:_CANDIDATES]
    codes = codes[candidates]
    redundancy = cache(lambda feature: symmetric_uncertainty(codes, codes[feature]))
    subset = floating_search(relevance[candidates], redundancy, limit)
    subset = with_locally_predictive(subset, relevance[candidates], redundancy, limit)
    return sorted(candidates[subset].tolist())


def symmetric_uncertainty(features: Codes, other: Codes) -> FloatArray:
    """2 I(X;Y) / (H(X) + H(Y)) of each row of `features`, (n_features, n), with `other`, (n,)."""
    shape = (len(features), int(features.max()) + 1, int(other.max()) + 1)
    cells = (np.arange(shape[0])[:, None] * shape[1] + features) * shape[2] + other
    joint = np.bincount(cells.ravel(), minlength=np.prod(shape)).reshape(shape) / len(other)
    apart = entr(joint.sum(axis=2)).sum(axis=1) + entr(joint.sum(axis=1)).sum(axis=1)
    return 2 * (apart - entr(joint).sum(axis=(1, 2))) / np.maximum(apart, 1e-12)


def floating_search(
    relevance: FloatArray, redundancy: Callable[[int], FloatArray], limit: int
) -> list[int]:
    """The subset of highest merit that the search meets; `redundancy(i)` is row i of a matrix.

    After each addition, members are dropped for as long as that beats the best smaller subset.
    """
    subset = _Subset(relevance, redundancy)
    best_of_size: dict[int, float] = {}
    best, best_merit, stale = [0], -np.inf, 0
    while subset.size < min(limit, len(relevance)) and stale < _PATIENCE:
        feature, merit = subset.best_move(+1)
        stale += 1
        while True:
            subset.toggle(feature)
            best_of_size[subset.size] = max(merit, best_of_size.get(subset.size, -np.inf))
            if merit > best_merit + 1e-9:
                best, best_merit, stale = np.flatnonzero(subset.members).tolist(), merit, 0
            if subset.size <= 2:
                break
            feature, merit = subset.best_move(-1)
            if merit <= best_of_size[subset.size - 1] + 1e-9:
                break
    return best


def with_locally_predictive(
    subset: list[int], relevance: FloatArray, redundancy: Callable[[int], FloatArray], limit: int
) -> list[int]:
    """Add, best first, features that tell more about the person than about any member.

    WEKA does so by default: the merit overlooks a feature that marks out only a few people.
    """
    members = list(subset)
    overlap = np.max([redundancy(member) for member in members], axis=0)
    for feature in np.argsort(-relevance, kind="stable").tolist():
        if (
            len(members) < limit
            and feature not in members
            and relevance[feature] > overlap[feature]
        ):
            members.append(feature)
            overlap = np.maximum(overlap, redundancy(feature))
    return members


class _Subset:
    """Its merit is sum(relevance) / sqrt(size + 2 * sum(redundancy of each pair))."""

    def __init__(self, relevance: FloatArray, redundancy: Callable[[int], FloatArray]) -> None:
        self._relevance = relevance
        self._redundancy = redundancy
        self._overlap = np.zeros(len(relevance))
        """Each feature's summed redundancy with the members other than itself."""
        self.members = np.zeros(len(relevance), bool)
        self.size = 0

    def best_move(self, direction: int) -> tuple[int, float]:
        """The best feature to add (+1) or to drop (-1), and the merit after doing so."""
        movable = np.flatnonzero(self.members == (direction < 0))
        told = self._relevance[self.members].sum() + direction * self._relevance[movable]
        repeated = self._overlap[self.members].sum() + 2 * direction * self._overlap[movable]
        merits = told / np.sqrt(self.size + direction + repeated)
        return int(movable[merits.argmax()]), float(merits.max())

    def toggle(self, feature: int) -> None:
        direction = -1 if self.members[feature] else 1
        others = np.arange(len(self.members)) != feature
        self._overlap += direction * self._redundancy(feature) * others
        self.members[feature] = direction > 0
        self.size += direction


def _discretise(frames: FloatArray) -> Codes:
    """Each value's bin, (n_features, n_frames). Equal values share a bin."""
    columns = np.ascontiguousarray(frames.T)
    edges = np.sort(columns)[:, np.arange(1, _BINS) * len(frames) // _BINS]
    return (columns >= edges.T[:, :, None]).sum(axis=0, dtype=np.uint8)
