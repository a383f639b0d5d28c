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
from ...signal.clean_signal import SFREQ, CleanSignal
from ...signal.sampling import evenly, spread
from ..base import FeatureSet
from . import nuisance, vectors
from .layout import FrameLayout, frame_layout
from .spectra import (
    TINY,
    band_covariances,
    band_lags,
    burstiness,
    equalised_bands,
    frame_spectra,
    log_spectrum,
    raw_bands,
)

MAX_CHANNELS = 64

_FRAME = round(5 * SFREQ)
_REACH = {1: 1.65, 2: 1.45}  # by revision; real probes very rarely lie further out
_MUSCLE_WEIGHT = 0.3
_MUSCLE_FRAMES = 128
_EXCUSED_LOUDNESS = 0.4  # some people, and some days, are louder on every channel
_CLIP_SLOPE = 0.8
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
        """(frame, rows, channel): the rows that `FrameLayout.split` takes apart; NaN if bad."""
        used = spread(len(signal.channels), MAX_CHANNELS)
        layout = frame_layout(len(used), self.revision)
        bad = [row for row, i in enumerate(used) if signal.channels[i] in signal.bad_channels]
        segments = signal.segments
        if len(used) < len(signal.channels):
            segments = tuple(segment[used] for segment in segments)
        bad = bad if len(bad) < len(used) else []
        return np.concatenate(
            [_measure(layout, spectra, bad) for spectra in frame_spectra(segments)]
        )

    def extract_all(self, signals: Sequence[CleanSignal]) -> list[FloatArray]:
        """Signals that are one whole frame each, as a watch's blocks are, are measured at once."""
        shapes = [(len(signal.channels), _FRAME) for signal in signals[:1]]
        whole = {
            place: next(frame_spectra(signal.segments))
            for place, signal in enumerate(signals)
            if [segment.shape for segment in signal.segments] == shapes
            and not (signal.bad_channels or len(signal.channels) > MAX_CHANNELS)
        }
        if whole:
            layout = frame_layout(len(signals[0].channels), self.revision)
            measured = _measure(layout, np.concatenate(list(whole.values())), [])
            whole = dict(zip(whole, measured[:, None], strict=True))
        return [whole[i] if i in whole else self.extract(s) for i, s in enumerate(signals)]

    def fit(self, people: Sequence[Sequence[FloatArray]], channels: Sequence[str]) -> Arrays:
        channels = [channels[i] for i in spread(len(channels), MAX_CHANNELS)]
        layout = frame_layout(len(channels), self.revision)
        samples = np.concatenate([evenly(np.concatenate(person), 4) for person in people])
        state = vectors.fit_reference(layout, samples)
        flat = [
            [vectors.flatten(layout, state, layout.split(part)) for part in own] for own in people
        ]
        pooled = [np.concatenate(person) for person in flat]
        state["mean"] = np.mean([own.mean(axis=0) for own in pooled], axis=0)

        mirror, signs = layout.reordering(nuisance.mirror_order(channels))
        changes = [nuisance.observed_changes(flat), _muscle_changes(layout, state, samples)]
        n_frames = sum(map(len, pooled))
        state |= nuisance.fit_whitening(np.concatenate(changes), mirror, signs, n_frames)
        clipped = [_soft_clip(nuisance.whiten(state, own - state["mean"])) for own in pooled]
        repeated = float(np.mean([len(person) > 1 for person in people]))
        # Only a second recording shows which features can be relied on.
        state["weights"] = _reliability(clipped, mirror) ** (_RELIABILITY_POWER * repeated)
        state["weights"] *= _frequency_weights(layout.index.hertz)
        return state

    def transform(self, state: Arrays, extracted: FloatArray) -> FloatArray:
        layout = frame_layout(extracted.shape[2], self.revision)
        measured = layout.split(extracted)
        white = nuisance.whiten(state, vectors.flatten(layout, state, measured) - state["mean"])
        if (bad := np.isnan(measured.covariances[:, 0].diagonal(axis1=1, axis2=2))).any():
            # What was filled in says nothing about anyone, so it must match no one.
            white[bad[:, layout.index.first] | bad[:, layout.index.second]] = 0
        outlying = white
        if layout.noise_weighted:
            # One noisy electrode must not put a frame far out, but noise on all of them must.
            excused = np.array([1, _EXCUSED_LOUDNESS])
            outlying, white = white * vectors.noise_weights(layout, state, measured, excused)
            outlying = outlying[:, : layout.n_tangent]
        frames = _soft_clip(white) * state["weights"]
        if not (kept := state["gains"] > 0).all():
            frames = frames.compress(kept, axis=1)
        return frames * (_lengths(outlying) / _lengths(frames))


def _measure(layout: FrameLayout, spectra: FloatArray, bad: list[int]) -> FloatArray:
    n_frames, n = len(spectra), layout.n_channels
    for channel in bad:
        spectra[..., channel] = 0
    bands = raw_bands(spectra, layout.raw_bands) + equalised_bands(spectra, layout.bands)
    covariances = band_covariances(bands)
    power = covariances.reshape(n_frames, -1, n * n)[..., :: n + 1]
    shared_loading = layout.loading / (n - len(bad)) * power.sum(axis=2, keepdims=True) + TINY
    power += layout.own_loading * power + shared_loading
    parts = [covariances.reshape(n_frames, -1, n), log_spectrum(spectra, layout.spectrum)]
    if layout.burst_bands:
        parts.append(burstiness(spectra, layout.burst_bands))
    if layout.pairs:
        parts.append(band_lags(bands, power).reshape(n_frames, -1, n))
    extracted = np.concatenate(parts, axis=1, dtype=np.float32)
    for channel in bad:
        extracted[..., channel] = extracted[:, channel : len(bands) * n : n] = np.nan
    return extracted


def _muscle_changes(layout: FrameLayout, state: Arrays, samples: FloatArray) -> FloatArray:
    samples = evenly(samples, _MUSCLE_FRAMES)
    samples = np.repeat(samples, _MUSCLE_FRAMES // len(samples), axis=0)
    calm = vectors.impute_bad_channels(state, layout.split(samples))
    noisy = nuisance.with_muscle_noise(calm.covariances, layout.centres, np.random.default_rng(0))
    tense = calm._replace(covariances=noisy)
    changes = vectors.flatten(layout, state, tense) - vectors.flatten(layout, state, calm)
    return changes * (_MUSCLE_WEIGHT / len(changes)) ** 0.5


def _soft_clip(white: FloatArray) -> FloatArray:
    """Limit each feature, so that one noisy electrode or band cannot decide."""
    return np.tanh(white * (_CLIP_SLOPE * white.shape[1] ** 0.5 / _lengths(white)))


def _frequency_weights(hertz: FloatArray) -> FloatArray:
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
