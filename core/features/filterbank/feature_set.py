"""Spatial covariance in frequency bands, in a space where one person varies little.

docs/default-method.md gives the steps and their reasons.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from core.common.arrays import Arrays, FloatArray
from core.features.base import FeatureSet
from core.features.filterbank import nuisance, tangent
from core.features.filterbank.spectra import (
    TINY,
    Band,
    band_covariances,
    frame_spectra,
    log_spectrum,
)
from core.signal.clean_signal import CleanSignal
from core.signal.sampling import evenly, spread

MAX_CHANNELS = 64

_FINE_EDGES = (1, 3, 5, 7, 9, 11, 13, 16, 20, 24, 30, 37, 45)
_FINE_BANDS = ((1, 3), *zip(_FINE_EDGES, _FINE_EDGES[2:], strict=False))
_MEDIUM_BANDS = ((1, 5), (4, 9), (8, 13), (12, 21), (20, 31), (30, 45))
_BROAD_BANDS = ((1, 13), (13, 30), (30, 45))
_SPECTRUM_WEIGHT = 0.3
_MUSCLE_WEIGHT = 0.7
_SQUASH = 0.8
_RELIABILITY_POWER = 0.35
_FREQUENCY_POWER = -0.09  # muscle makes high bands less stable than one sitting shows
_ALPHA_HZ, _ALPHA_WIDTH_HZ = 10, 2.5
_ALPHA_DIP = 0.25  # alpha follows a person's state more than any other rhythm
_MID_HZ = 17
_EMPTY_DB = 15.0  # a band this far under the middle of the spectrum has been filtered away


@dataclass(frozen=True)
class _Plan:
    """More channels need wider bands, for a covariance that 5 s can estimate."""

    n_channels: int
    bands: tuple[Band, ...]
    spectrum: Band
    loading: float
    """The share of the mean eigenvalue that is added to each."""

    @classmethod
    def of(cls, n_channels: int) -> "_Plan":
        if n_channels <= 16:
            return cls(n_channels, _FINE_BANDS, (1, 21), 0.001)
        if n_channels <= 32:
            return cls(n_channels, _MEDIUM_BANDS, (1, 21), 0.003)
        return cls(n_channels, _BROAD_BANDS, (1, 1), 0.01)

    @property
    def centres(self) -> FloatArray:
        return np.mean(self.bands, axis=1)

    @property
    def bins(self) -> NDArray[np.intp]:
        return np.arange(*self.spectrum)

    def split(self, extracted: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Covariances (frame, band, channel, channel) and log spectra (frame, Hz, channel)."""
        n = self.n_channels
        rows = len(self.bands) * n
        return extracted[:, :rows].reshape(len(extracted), -1, n, n), extracted[:, rows:]

    def reordering(self, order: Sequence[int]) -> NDArray[np.intp]:
        """Where each feature would come from if the channels came in this order."""
        rows, columns, _ = tangent.upper_triangle(self.n_channels)
        place = np.zeros((self.n_channels, self.n_channels), np.intp)
        place[rows, columns] = place[columns, rows] = np.arange(len(rows))
        pairs = place[np.ix_(order, order)][rows, columns]
        bands = np.arange(len(self.bands))[:, None] * len(rows) + pairs
        bins = np.arange(len(self.bins))[:, None] * self.n_channels + order
        return np.concatenate([bands.ravel(), bands.size + bins.ravel()])

    def flatten(self, matrices: np.ndarray, spectra: np.ndarray) -> np.ndarray:
        """One value per feature, from arrays that are shaped like those of `split`."""
        rows, columns, _ = tangent.upper_triangle(self.n_channels)
        parts = matrices[..., rows, columns], spectra
        return np.hstack([part.reshape(len(matrices), -1) for part in parts])

    def per_feature(self, of_bands: np.ndarray, of_bins: np.ndarray) -> FloatArray:
        """One value per feature, from one per band and one per bin of the spectrum."""
        n = self.n_channels
        parts = np.repeat(of_bands, n * (n + 1) // 2), np.repeat(of_bins, n)
        return np.concatenate(parts, dtype=np.float32)


@dataclass(frozen=True)
class Filterbank(FeatureSet):
    directional: ClassVar[bool] = True

    def extract(self, signal: CleanSignal) -> FloatArray:
        """(frame, rows, channel): each band's covariance, then the spectrum; NaN if bad."""
        used = spread(len(signal.channels), MAX_CHANNELS)
        plan = _Plan.of(len(used))
        bad = [row for row, i in enumerate(used) if signal.channels[i] in signal.bad_channels]
        segments = signal.segments
        if len(used) < len(signal.channels):
            segments = tuple(segment[used] for segment in segments)
        bad = bad if len(bad) < len(used) else []
        return np.concatenate([_measure(plan, spectra, bad) for spectra in frame_spectra(segments)])

    def fit(self, people: Sequence[Sequence[FloatArray]], channels: Sequence[str]) -> Arrays:
        channels = [channels[i] for i in spread(len(channels), MAX_CHANNELS)]
        plan = _Plan.of(len(channels))
        samples = np.concatenate([evenly(np.concatenate(person), 4) for person in people])
        state = _fit_reference(plan, samples)
        vectors = [[_vectors(plan, state, frames) for frames in person] for person in people]
        pooled = [np.concatenate(person) for person in vectors]
        state["mean"] = np.mean([own.mean(axis=0) for own in pooled], axis=0)

        mirror = plan.reordering(nuisance.mirror_order(channels))
        changes = [nuisance.observed_changes(vectors), _muscle_changes(plan, state, samples)]
        state |= nuisance.fit_whitening(np.concatenate(changes), mirror, sum(map(len, pooled)))
        squashed = [_squash(nuisance.whiten(state, own - state["mean"])) for own in pooled]
        repeated = float(np.mean([len(person) > 1 for person in people]))
        # Only a second recording shows which features can be relied on.
        state["weights"] = _reliability(squashed, mirror) ** (_RELIABILITY_POWER * repeated)
        state["weights"] *= _steadiness(plan.per_feature(plan.centres, plan.bins))
        return state

    def transform(self, state: Arrays, extracted: FloatArray) -> FloatArray:
        plan = _Plan.of(extracted.shape[2])
        white = nuisance.whiten(state, _vectors(plan, state, extracted) - state["mean"])
        if np.isnan(extracted[:, 0]).any():
            # What was filled in says nothing about anyone, so it must match no one.
            white[np.isnan(plan.flatten(*plan.split(extracted)))] = 0
        frames = (_squash(white) * state["weights"]).compress(state["gains"] > 0, axis=1)
        return frames * (_lengths(white) / _lengths(frames))


def _measure(plan: _Plan, spectra: FloatArray, bad: list[int]) -> FloatArray:
    n_frames, n = len(spectra), plan.n_channels
    for channel in bad:
        spectra[..., channel] = 0
    covariances = band_covariances(spectra, plan.bands)
    diagonal = covariances.reshape(n_frames, -1, n * n)[..., :: n + 1]
    diagonal += plan.loading / (n - len(bad)) * diagonal.sum(axis=2, keepdims=True) + TINY
    for channel in bad:
        covariances[:, :, channel] = np.nan
    parts = covariances.reshape(n_frames, -1, n), log_spectrum(spectra, plan.spectrum)
    extracted = np.concatenate(parts, axis=1, dtype=np.float32)
    for channel in bad:
        extracted[..., channel] = np.nan
    return extracted


def _fit_reference(plan: _Plan, samples: FloatArray) -> Arrays:
    """The log-Euclidean mean of each band, and the features that the device has not emptied."""
    complete = ~np.isnan(samples).any(axis=(1, 2))
    covariances, spectra = plan.split(samples[complete] if complete.mean() >= 0.5 else samples)
    identity = np.tile(np.eye(plan.n_channels), (len(plan.bands), 1, 1))
    mean_log = tangent.matrix_log(tangent.fill_missing(covariances, identity)).mean(axis=0)
    spectrum = np.nanmean(spectra, axis=(0, 2))
    typical = tangent.matrix_function(mean_log, np.exp)

    decibels = 10 * np.log10(np.einsum("bii->b", typical))
    # EEG weakens with frequency, so the higher a band the quieter it may be.
    allowance = _EMPTY_DB * np.maximum(plan.centres / _MID_HZ, 1)
    passed = decibels > np.interp(_MID_HZ, plan.centres, decibels) - allowance
    bins_passed = np.interp(plan.bins, plan.centres, passed) > 0.5
    return {
        "typical": typical,
        "inverse_root": tangent.matrix_function(mean_log, lambda values: np.exp(-values / 2)),
        "spectrum": spectrum,
        "gains": plan.per_feature(passed, _SPECTRUM_WEIGHT * bins_passed),
    }


def _vectors(plan: _Plan, state: Arrays, extracted: FloatArray) -> FloatArray:
    covariances, spectra = plan.split(extracted)
    covariances = tangent.fill_missing(covariances, state["typical"])
    spectra = spectra - state["spectrum"][:, None]
    if (missing := np.isnan(spectra)).any():
        spectra = np.where(missing, np.nanmean(spectra, axis=2, keepdims=True), spectra)
    vectors = tangent.tangent_vectors(covariances, state["inverse_root"])
    return np.concatenate([vectors, spectra.reshape(len(vectors), -1)], axis=1) * state["gains"]


def _muscle_changes(plan: _Plan, state: Arrays, samples: FloatArray) -> FloatArray:
    calm = tangent.fill_missing(plan.split(evenly(samples, 128))[0], state["typical"])
    calm = np.repeat(calm, 128 // len(calm), axis=0)
    tense = nuisance.with_muscle_noise(calm, plan.centres, np.random.default_rng(0))
    before, after = (tangent.tangent_vectors(c, state["inverse_root"]) for c in (calm, tense))
    changes = np.pad(after - before, ((0, 0), (0, len(state["gains"]) - before.shape[1])))
    return changes * state["gains"] * (_MUSCLE_WEIGHT / len(changes)) ** 0.5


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


def _lengths(vectors: FloatArray) -> FloatArray:
    return np.sqrt(np.vecdot(vectors, vectors))[:, None] + TINY
