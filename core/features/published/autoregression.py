"""Autoregressive models x[t] = a[0] x[t-1] + ... + a[p-1] x[t-p] + e[t], many series at once.

Series have a mean of zero and lie along the last axis. An estimator returns the coefficients,
(..., order), and the variance of e, (...). A flat series gives zeros.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...common.arrays import FloatArray

_TINY = 1e-30


def yule_walker(series: FloatArray, order: int) -> tuple[FloatArray, FloatArray]:
    """The Levinson-Durbin recursion on the biased autocovariance."""
    n = series.shape[-1]
    lags = [np.vecdot(series[..., lag:], series[..., : n - lag]) for lag in range(order + 1)]
    covariance = np.stack(lags, axis=-1) / n
    coefficients, variance = covariance[..., :0], covariance[..., 0]
    for lag in range(1, order + 1):
        explained = np.vecdot(coefficients, covariance[..., lag - 1 : 0 : -1])
        reflection = (covariance[..., lag] - explained) / (variance + _TINY)
        coefficients, variance = _raise_order(coefficients, variance, reflection)
    return coefficients, variance


def burg(series: FloatArray, order: int) -> tuple[FloatArray, FloatArray]:
    """Burg's lattice, which minimises the forward and backward prediction errors together."""
    coefficients, variance = series[..., :0], np.mean(series**2, axis=-1)
    forward = backward = series
    for _ in range(order):
        forward, backward = forward[..., 1:], backward[..., :-1]
        energy = np.vecdot(forward, forward) + np.vecdot(backward, backward)
        reflection = 2 * np.vecdot(forward, backward) / (energy + _TINY)
        gain = reflection[..., None]
        forward, backward = forward - gain * backward, backward - gain * forward
        coefficients, variance = _raise_order(coefficients, variance, reflection)
    return coefficients, variance


def residuals(series: FloatArray, coefficients: FloatArray) -> FloatArray:
    """The errors e of one-step prediction, (..., n_samples - order)."""
    order = coefficients.shape[-1]
    past = sliding_window_view(series[..., :-1], order, axis=-1)
    return series[..., order:] - np.einsum("...tp,...p->...t", past, coefficients[..., ::-1])


def _raise_order(
    coefficients: FloatArray, variance: FloatArray, reflection: FloatArray
) -> tuple[FloatArray, FloatArray]:
    last = reflection[..., None]
    raised = np.concatenate([coefficients - last * coefficients[..., ::-1], last], axis=-1)
    return raised, variance * (1 - reflection**2)
