"""Sliding windows over signal that comes in segments."""

from collections.abc import Callable
from itertools import groupby

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from core.arrays import FloatArray
from core.signal.clean_signal import SFREQ, CleanSignal

_MIN_SAMPLES = round(SFREQ)
_BATCH_VALUES = 200_000


def measure_windows(
    signal: CleanSignal, seconds: float, step: float, measure: Callable[[FloatArray], FloatArray]
) -> FloatArray:
    """One float32 frame per window, in time order, (n_windows, n_features).

    `measure` takes windows without their means, (n_windows, n_channels, n_samples), of a second
    or longer. A segment shorter than the window is one window. Windows cross gaps only between
    segments under a second, as a headset that drops packets gives.
    """
    frames = []
    for segment in _stretches(signal.segments):
        length = min(round(seconds * SFREQ), segment.shape[1])
        windows = sliding_window_view(segment, length, axis=1)[:, :: round(step * SFREQ)]
        batch = max(1, _BATCH_VALUES // (length * len(segment)))
        for start in range(0, windows.shape[1], batch):
            part = windows[:, start : start + batch].swapaxes(0, 1).astype(np.float64, order="C")
            part -= part.mean(axis=2, keepdims=True)
            frames.append(measure(part).reshape(len(part), -1).astype(np.float32))
    return np.concatenate(frames)


def _stretches(segments: tuple[FloatArray, ...]) -> list[FloatArray]:
    """The segments, with each run of those under a second joined; at least one stretch."""
    stretches: list[FloatArray] = []
    for is_short, run in groupby(segments, lambda segment: segment.shape[1] < _MIN_SAMPLES):
        parts = list(run)
        stretches += [np.hstack(parts)] if is_short else parts
    if long_enough := [stretch for stretch in stretches if stretch.shape[1] >= _MIN_SAMPLES]:
        return long_enough
    return [np.pad(stretches[0], [(0, 0), (0, _MIN_SAMPLES - stretches[0].shape[1])], "wrap")]
