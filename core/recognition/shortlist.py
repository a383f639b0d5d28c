"""Short vectors whose inner products rank the shortlist of an identification."""

import numpy as np

from ..common.arrays import Arrays, FloatArray

INDEX_SIZE = 192
_LEARNED_AXES = 64


def fit_index(person_means: FloatArray) -> Arrays:
    """Keep the directions in which these people differ, and hash all the others together."""
    n_features = person_means.shape[1]
    centre = person_means.mean(axis=0)
    n_axes = min(_LEARNED_AXES, len(person_means) - 1) if n_features > INDEX_SIZE else 0
    axes = np.linalg.svd(person_means - centre, full_matrices=False)[2][:n_axes]
    random = np.random.default_rng(0)
    return {
        "centre": centre.astype(np.float32),
        "axes": axes.astype(np.float32),
        "buckets": (random.permutation(n_features) % (INDEX_SIZE - n_axes)).astype(np.int16),
        "signs": random.choice(np.array([-1, 1], np.int8), n_features),
    }


def index_vector(index: Arrays, frames: FloatArray) -> FloatArray:
    """A unit vector; the inner product of two estimates the cosine of their mean frames."""
    mean = frames.mean(axis=0) - index["centre"]
    learned = index["axes"] @ mean
    hashed = np.bincount(index["buckets"], (mean - learned @ index["axes"]) * index["signs"])
    vector = np.concatenate([learned, hashed], dtype=np.float32)
    return vector / max(float(np.linalg.norm(vector)), 1e-12)
