"""The directions in which one person's features vary, so that they can be played down."""

import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from sklearn.utils.extmath import randomized_svd

from ...common.arrays import Arrays, FloatArray

_RECORDING_WEIGHT = 3.0  # a change between recordings counts for more than one within
_PEOPLE_WEIGHT = 0.1  # what differs most between people also drifts most between days
_RIDGE = 0.3
_RIDGE_PER_FEATURE = 0.6  # more, when there are few frames for so many features
_MAX_AXES = 384
_MAX_AXIS_VALUES = 1_200_000  # each probe is multiplied by the axes twice
_EXACT_UP_TO = 800


def observed_changes(people: Sequence[Sequence[FloatArray]]) -> FloatArray:
    """Rows whose outer products add up to the covariance of unwanted change."""
    n_frames = sum(len(frames) for person in people for frames in person)
    means = np.stack([np.concatenate(person).mean(axis=0) for person in people])
    rows = [(means - means.mean(axis=0)) * (_PEOPLE_WEIGHT / len(people)) ** 0.5]
    for person, mean in zip(people, means, strict=True):
        for frames in person:
            centre = frames.mean(axis=0, keepdims=True)
            rows.append((frames - centre) / n_frames**0.5)
            if len(person) > 1:
                rows.append((centre - mean) * (_RECORDING_WEIGHT * len(frames) / n_frames) ** 0.5)
    return np.concatenate(rows)


def with_muscle_noise(
    covariances: FloatArray, band_centres: FloatArray, random: np.random.Generator
) -> FloatArray:
    """The same frames as if muscles under some of the electrodes had tensed."""
    n_frames, _, n_channels, _ = covariances.shape
    local_power = 1 / np.einsum("fii->fi", np.linalg.inv(covariances[:, -1]))
    tension = np.exp(random.normal(-1, 1.5, (n_frames, 1, n_channels)))
    rise = 1.4 * band_centres / (band_centres + 15)
    power = np.median(local_power, axis=1)[:, None, None] * rise[:, None] * tension
    return (covariances + power[..., None] * np.eye(n_channels)).astype(np.float32)


def mirror_order(channels: Sequence[str]) -> list[int]:
    """Each channel's partner on the other side of the head (C3 and C4), or itself."""
    index = {name: i for i, name in enumerate(channels)}

    def opposite(site: re.Match[str]) -> str:
        number = int(site[2])
        return f"{site[1]}{number + 1 if number % 2 else number - 1}"

    sites = re.compile(r"\b(Fp|AF|F[CT]?|T|TP|CP?|PO?|O|I|A|M)(10|[1-9])\b")
    return [index.get(sites.sub(opposite, name), i) for i, name in enumerate(channels)]


def fit_whitening(
    changes: FloatArray, mirror: NDArray[np.intp], signs: FloatArray, n_frames: int
) -> Arrays:
    """A low-rank, symmetric whitening of `changes` and of their left-right mirror images.

    A change seen over one hemisphere could as well have happened over the other, which doubles
    the examples. Symmetric whitening leaves each feature in its place, tied to its electrodes.
    """
    n_features = changes.shape[1]
    n_axes = min(_MAX_AXES, _MAX_AXIS_VALUES // n_features)
    total = float(np.einsum("ij,ij->", changes, changes))
    if len(changes) > n_axes:
        variances, axes = _principal_axes(changes, n_axes)
        changes = axes * np.sqrt(variances)[:, None]
    mirrored = changes[:, mirror] * signs
    variances, axes = _principal_axes(np.concatenate([changes, mirrored]), n_axes)
    variances /= 2
    ridge = (_RIDGE + _RIDGE_PER_FEATURE * n_features / n_frames) * total / n_features + 1e-12
    rest = max(total - variances.sum(), 0) / max(n_features - len(axes), 1)
    kept = np.sqrt(np.minimum((rest + ridge) / (variances + ridge), 1))
    return {"axes": (axes * np.sqrt(1 - kept)[:, None]).astype(np.float32)}


def whiten(whitening: Arrays, vectors: FloatArray) -> FloatArray:
    return vectors - (vectors @ whitening["axes"].T) @ whitening["axes"]


def _principal_axes(rows: FloatArray, limit: int) -> tuple[FloatArray, FloatArray]:
    """The largest eigenvalues of rows'rows, and their unit vectors."""
    if min(rows.shape) > _EXACT_UP_TO:
        _, singular, axes = randomized_svd(rows, limit, n_iter=2, random_state=0)
        return singular**2, axes
    wide = len(rows) < rows.shape[1]
    values, vectors = np.linalg.eigh(rows @ rows.T if wide else rows.T @ rows)
    largest = np.flatnonzero(values > 1e-6 * values[-1])[-limit:]
    values, axes = values[largest], vectors[:, largest].T
    return values, axes @ rows / np.sqrt(values)[:, None] if wide else axes
