"""A frame's measurements as one vector, relative to what is typical of the background."""

import numpy as np

from ...common.arrays import Arrays, FloatArray
from ...common.numerics import median
from . import tangent
from .layout import BURST, LAG, SHARED, SPECTRUM, TANGENT, FrameLayout, Measurements

_GAINS = {TANGENT: 1.0, SPECTRUM: 0.3, BURST: 0.6, LAG: 1.6, SHARED: 0.5}
_RAW_GAIN = 0.7
_SHARED_KNEE = 0.5  # of typical power; shared power counts linearly below it, by its log above
_MID_HZ = 17
_EMPTY_DB = 15.0  # a band this far under the middle of the spectrum has been filtered away


def fit_reference(layout: FrameLayout, samples: FloatArray) -> Arrays:
    """The log-Euclidean mean of each band, and the features that the device has not emptied."""
    complete = ~np.isnan(samples).any(axis=(1, 2))
    covariances, spectra, _, _ = layout.split(
        samples[complete] if complete.mean() >= 0.5 else samples
    )
    identity = np.tile(np.eye(layout.n_channels), (len(layout.centres), 1, 1))
    mean_log = tangent.matrix_log(tangent.fill_missing(covariances, identity)).mean(axis=0)
    typical = tangent.matrix_function(mean_log, np.exp)
    return {
        "typical": typical,
        "inverse_root": tangent.matrix_function(mean_log, lambda values: np.exp(-values / 2)),
        "spectrum": np.nanmean(spectra, axis=(0, 2)),
        "gains": _gains(layout, typical),
    }


def impute_bad_channels(state: Arrays, measured: Measurements) -> Measurements:
    """With bad channels predicted from the good ones."""
    covariances, spectra, bursts, lags = measured
    if not np.isnan(covariances[:, 0, 0]).any():
        return measured
    covariances = tangent.fill_missing(covariances, state["typical"])
    return Measurements(covariances, _or_mean(spectra), _or_mean(bursts), np.nan_to_num(lags))


def flatten(layout: FrameLayout, state: Arrays, measured: Measurements) -> FloatArray:
    """(frame, feature), in the order of `layout.index`."""
    covariances, spectra, bursts, lags = impute_bad_channels(state, measured)
    parts = [
        tangent.tangent_vectors(covariances, state["inverse_root"], layout.floor),
        spectra - state["spectrum"][:, None],
        bursts,
    ]
    if layout.pairs:
        first, second = layout.channel_pairs
        usual = _powers(state["typical"])
        knee = _SHARED_KNEE * np.sqrt(usual[:, first] * usual[:, second])
        # Noise on one electrode adds nothing to the power that it shares with another.
        parts += [lags[..., first, second], np.arcsinh(covariances[..., first, second] / knee)]
    flat = np.concatenate([part.reshape(len(covariances), -1) for part in parts], axis=1)
    return flat * state["gains"]


def noise_weights(
    layout: FrameLayout, state: Arrays, measured: Measurements, excused: FloatArray | float
) -> FloatArray:
    """A weight up to 1 for each feature: less where its channels are louder than usual.

    Poor contact, movement and muscle only ever add power, and mostly to some of the channels.
    Of the loudness that all channels have in common, the share `excused` costs no weight. Several
    shares give (share, frame, feature).
    """
    excess = np.log(_powers(measured.covariances) / _powers(state["typical"]), dtype=np.float32)
    excess[np.isnan(excess)] = 0
    excess = excess - np.multiply.outer(excused, median(excess), dtype=np.float32)
    weights = 1 / np.sqrt(1 + np.maximum(excess, 0) ** 2)
    of_pairs = weights[..., None] * weights[..., None, :]
    return of_pairs.reshape(*weights.shape[:-2], -1).take(layout.cells, axis=-1)


def _gains(layout: FrameLayout, typical: FloatArray) -> FloatArray:
    """The scale of each feature; 0 in a band that the device has filtered away."""
    n_raw, index = len(layout.raw_bands), layout.index
    centres, decibels = layout.centres[n_raw:], 10 * np.log10(np.einsum("bii->b", typical[n_raw:]))
    # EEG weakens with frequency, so the higher a band the quieter it may be.
    allowance = _EMPTY_DB * np.maximum(centres / _MID_HZ, 1)
    passed = decibels > np.interp(_MID_HZ, centres, decibels) - allowance
    gains = np.array([_GAINS[kind] for kind in index.kind], np.float32)
    gains[index.band < n_raw] *= _RAW_GAIN
    return gains * (np.interp(index.hertz, centres, passed) > 0.5)


def _or_mean(values: FloatArray) -> FloatArray:
    return np.where(np.isnan(values), np.nanmean(values, axis=2, keepdims=True), values)


def _powers(covariances: FloatArray) -> FloatArray:
    return covariances.diagonal(axis1=-2, axis2=-1)
