"""Spatial covariance in frequency bands, in a space where one person varies little.

docs/default-method.md gives the steps and their reasons.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from ...common.arrays import Arrays, FloatArray
from ...common.parameters import ranged
from ...signal.clean_signal import CleanSignal
from ...signal.sampling import evenly, spread
from ..base import FeatureSet
from . import nuisance, vectors
from .plan import Plan, plan_for
from .spectra import (
    TINY,
    band_covariances,
    band_lags,
    burstiness,
    frame_spectra,
    levelled_bands,
    log_spectrum,
    raw_bands,
)

MAX_CHANNELS = 64

_REACH = {1: 1.65, 2: 1.45}  # by revision; real probes very rarely lie further out
_MUSCLE_WEIGHT = 0.3
_MUSCLE_FRAMES = 128
_EXCUSED_LOUDNESS = 0.4  # some people, and some days, are louder on every channel
_SQUASH = 0.8
_RELIABILITY_POWER = 0.2
_FREQUENCY_POWER = -0.03  # muscle makes high bands less stable than one sitting shows
_ALPHA_HZ, _ALPHA_WIDTH_HZ = 10, 2.5
_ALPHA_DIP = 0.15  # alpha follows a person's state more than any other rhythm


@dataclass(frozen=True)
class Filterbank(FeatureSet):
    directional: ClassVar[bool] = True

    revision: int = ranged(2, 1, 2, formerly=1)
    """Which measurements make up a frame. Models of the first release use 1."""

    @property
    def reach(self) -> float:
        return _REACH[self.revision]

    def extract(self, signal: CleanSignal) -> FloatArray:
        """(frame, rows, channel): the rows that `Plan.split` takes apart; NaN if bad."""
        used = spread(len(signal.channels), MAX_CHANNELS)
        plan = plan_for(len(used), self.revision)
        bad = [row for row, i in enumerate(used) if signal.channels[i] in signal.bad_channels]
        segments = signal.segments
        if len(used) < len(signal.channels):
            segments = tuple(segment[used] for segment in segments)
        bad = bad if len(bad) < len(used) else []
        return np.concatenate([_measure(plan, spectra, bad) for spectra in frame_spectra(segments)])

    def fit(self, people: Sequence[Sequence[FloatArray]], channels: Sequence[str]) -> Arrays:
        channels = [channels[i] for i in spread(len(channels), MAX_CHANNELS)]
        plan = plan_for(len(channels), self.revision)
        samples = np.concatenate([evenly(np.concatenate(person), 4) for person in people])
        state = vectors.fit_reference(plan, samples)
        flat = [[vectors.flatten(plan, state, plan.split(part)) for part in own] for own in people]
        pooled = [np.concatenate(person) for person in flat]
        state["mean"] = np.mean([own.mean(axis=0) for own in pooled], axis=0)

        mirror, signs = plan.reordering(nuisance.mirror_order(channels))
        changes = [nuisance.observed_changes(flat), _muscle_changes(plan, state, samples)]
        n_frames = sum(map(len, pooled))
        state |= nuisance.fit_whitening(np.concatenate(changes), mirror, signs, n_frames)
        squashed = [_squash(nuisance.whiten(state, own - state["mean"])) for own in pooled]
        repeated = float(np.mean([len(person) > 1 for person in people]))
        # Only a second recording shows which features can be relied on.
        state["weights"] = _reliability(squashed, mirror) ** (_RELIABILITY_POWER * repeated)
        state["weights"] *= _steadiness(plan.places.hertz)
        return state

    def transform(self, state: Arrays, extracted: FloatArray) -> FloatArray:
        plan = plan_for(extracted.shape[2], self.revision)
        measured = plan.split(extracted)
        white = nuisance.whiten(state, vectors.flatten(plan, state, measured) - state["mean"])
        if (bad := np.isnan(measured.covariances[:, 0].diagonal(axis1=1, axis2=2))).any():
            # What was filled in says nothing about anyone, so it must match no one.
            white[bad[:, plan.places.first] | bad[:, plan.places.second]] = 0
        outlying = white
        if plan.noise_weighted:
            # One noisy electrode must not put a frame far out, but noise on all of them must.
            outlying = white * vectors.trust(plan, state, measured, excused=1)
            outlying = outlying[:, : plan.n_tangent]
            white = white * vectors.trust(plan, state, measured, _EXCUSED_LOUDNESS)
        frames = _squash(white) * state["weights"]
        if not (kept := state["gains"] > 0).all():
            frames = frames.compress(kept, axis=1)
        return frames * (_lengths(outlying) / _lengths(frames))


def _measure(plan: Plan, spectra: FloatArray, bad: list[int]) -> FloatArray:
    n_frames, n = len(spectra), plan.n_channels
    for channel in bad:
        spectra[..., channel] = 0
    bands = raw_bands(spectra, plan.raw_bands) + levelled_bands(spectra, plan.bands)
    covariances = band_covariances(bands)
    power = covariances.reshape(n_frames, -1, n * n)[..., :: n + 1]
    shared_loading = plan.loading / (n - len(bad)) * power.sum(axis=2, keepdims=True) + TINY
    power += plan.own_loading * power + shared_loading
    parts = [covariances.reshape(n_frames, -1, n), log_spectrum(spectra, plan.spectrum)]
    if plan.burst_bands:
        parts.append(burstiness(spectra, plan.burst_bands))
    if plan.pairs:
        parts.append(band_lags(bands, power).reshape(n_frames, -1, n))
    extracted = np.concatenate(parts, axis=1, dtype=np.float32)
    for channel in bad:
        extracted[..., channel] = extracted[:, channel : len(bands) * n : n] = np.nan
    return extracted


def _muscle_changes(plan: Plan, state: Arrays, samples: FloatArray) -> FloatArray:
    samples = evenly(samples, _MUSCLE_FRAMES)
    samples = np.repeat(samples, _MUSCLE_FRAMES // len(samples), axis=0)
    calm = vectors.completed(state, plan.split(samples))
    noisy = nuisance.with_muscle_noise(calm.covariances, plan.centres, np.random.default_rng(0))
    tense = calm._replace(covariances=noisy)
    changes = vectors.flatten(plan, state, tense) - vectors.flatten(plan, state, calm)
    return changes * (_MUSCLE_WEIGHT / len(changes)) ** 0.5


def _squash(white: FloatArray) -> FloatArray:
    """Limit each feature, so that one noisy electrode or band cannot decide."""
    return np.tanh(white * (_SQUASH * white.shape[1] ** 0.5 / _lengths(white)))


def _steadiness(hertz: FloatArray) -> FloatArray:
    """Weights for frequencies, by how well they hold when a person's state changes."""
    alpha = np.exp(-0.5 * ((hertz - _ALPHA_HZ) / _ALPHA_WIDTH_HZ) ** 2)
    return hertz**_FREQUENCY_POWER * (1 - _ALPHA_DIP * alpha)


def _reliability(people: Sequence[FloatArray], mirror: NDArray[np.intp]) -> FloatArray:
    """The share of each feature's variance that lies between people."""
    between = np.var([frames.mean(axis=0) for frames in people], axis=0)
    within = np.mean([frames.var(axis=0) for frames in people], axis=0)
    share = between / (between + within + TINY)
    return (share + share[mirror]) / 2


def _lengths(frames: FloatArray) -> FloatArray:
    return np.sqrt(np.vecdot(frames, frames))[:, None] + TINY
