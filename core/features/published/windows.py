"""Sliding windows over signal that comes in segments."""

from collections.abc import Callable, Sequence
from itertools import groupby

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...common.arrays import FloatArray
from ...signal.clean_signal import SFREQ

_BATCH_VALUES = 200_000


def measure_windows(
    segments: Sequence[FloatArray],
    seconds: float,
    step: float,
    measure: Callable[[FloatArray], FloatArray],
    sfreq: float = SFREQ,
) -> FloatArray:
    """One float32 frame per window, in time order, (n_windows, n_features).

    `measure` takes windows without their means, (n_windows, n_channels, n_samples), of a second
    or longer. A segment shorter than the window is one window. Windows cross gaps only between
    segments under a second, as a headset that drops packets gives.
    """
    frames = []
    for segment in long_stretches(segments, round(sfreq)):
        length = min(round(seconds * sfreq), segment.shape[1])
        windows = sliding_window_view(segment, length, axis=1)[:, :: round(step * sfreq)]
        batch = max(1, _BATCH_VALUES // (length * len(segment)))
        for start in range(0, windows.shape[1], batch):
            part = windows[:, start : start + batch].swapaxes(0, 1).astype(np.float64, order="C")
            part -= part.mean(axis=2, keepdims=True)
            frames.append(measure(part).reshape(len(part), -1).astype(np.float32))
    return np.concatenate(frames)


def long_stretches(segments: Sequence[FloatArray], shortest: int) -> list[FloatArray]:
    """At least one stretch of `shortest` samples or more; runs of shorter segments are joined."""
    stretches: list[FloatArray] = []
    for is_short, run in groupby(segments, lambda segment: segment.shape[1] < shortest):
        parts = list(run)
        stretches += [np.hstack(parts)] if is_short else parts
    if long_enough := [stretch for stretch in stretches if stretch.shape[1] >= shortest]:
        return long_enough
    return [np.pad(stretches[0], [(0, 0), (0, shortest - stretches[0].shape[1])], "wrap")]
