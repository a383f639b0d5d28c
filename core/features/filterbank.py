"""Spatial covariance in frequency bands, in a space where a person varies little."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import fft

from core.arrays import Arrays, FloatArray
from core.features.base import FeatureSet
from core.sampling import evenly, spread
from core.signal.clean_signal import CleanSignal


def _apply(matrices, function):
    values, vectors = np.linalg.eigh(matrices)
    return (vectors * function(values)[..., None, :]) @ vectors.swapaxes(-1, -2)


def _log(values):
    return np.log(np.maximum(values, 1e-9))


@dataclass(frozen=True)
class Filterbank(FeatureSet):
    def extract(self, signal: CleanSignal) -> FloatArray:
        x = np.concatenate(signal.segments, axis=1)[spread(len(signal.channels), 64)]
        edges = (1, 13, 30, 45) if len(x) > 32 else (1, 4, 8, 13, 20, 30, 45)
        n = min(800, x.shape[1])
        starts = np.linspace(0, x.shape[1] - n, round((x.shape[1] - n) / 400) + 1).astype(int)
        z = fft.rfft(np.stack([x[:, s : s + n] for s in starts])) / n
        bins = [round(e * n / 160) for e in edges]
        bands = [z[..., a:b] for a, b in zip(bins, bins[1:], strict=False)]
        c = np.stack([(b @ b.conj().swapaxes(1, 2)).real for b in bands], axis=1)
        ridge = 1e-3 * np.einsum("fbii->fb", c) / len(x) + 1e-9
        return c + ridge[..., None, None] * np.eye(len(x), dtype=np.float32)

    def fit(self, people: Sequence[Sequence[FloatArray]], channels: Sequence[str]) -> Arrays:
        own = [evenly(np.concatenate(person), 24) for person in people]
        mean_log = np.mean([_apply(evenly(c, 4), _log).mean(axis=0) for c in own], axis=0)
        root = _apply(mean_log, lambda v: np.exp(-v / 2))
        vectors = [self._tangent(root, c) for c in own]
        within = np.concatenate([v - v.mean(axis=0) for v in vectors])
        values, u = np.linalg.eigh((within @ within.T).astype(float))
        values, u = np.maximum(values[-256:], 1e-9), u[:, -256:]
        ridge = 0.3 * (within**2).sum() / min(within.shape) + 1e-9
        return {
            "root": root,
            "mean": np.mean([v.mean(axis=0) for v in vectors], axis=0),
            "basis": ((u / np.sqrt(values)).T @ within).astype(np.float32),
            "shrink": (1 - np.sqrt(ridge / (values + ridge))).astype(np.float32),
        }

    def transform(self, state: Arrays, extracted: FloatArray) -> FloatArray:
        v = self._tangent(state["root"], extracted) - state["mean"]
        v -= (v @ state["basis"].T * state["shrink"]) @ state["basis"]
        return v / (np.linalg.norm(v, axis=1, keepdims=True) + 1e-9)

    def _tangent(self, root: FloatArray, c: FloatArray) -> FloatArray:
        i, j = np.triu_indices(c.shape[-1])
        logs = _apply(root @ c @ root, _log)[..., i, j] * np.where(i == j, 1, 2**0.5)
        return logs.reshape(len(c), -1).astype(np.float32)
