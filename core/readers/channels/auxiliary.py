"""Markers, scores and accelerometers that are labelled like EEG, told by their values."""

import numpy as np

from core.common.arrays import FloatArray

_FEWEST_SAMPLES = 64
_MOST_CHANGES = 0.3
"""The share of samples at which a marker or a slower sensor takes a new value."""
_LARGEST_CODE = 255
"""A value that is held above this is an EEG channel at its rail, for the quality check to name."""
_GRAVITIES = (1.0, 9.81, 1000.0)


def auxiliary_rows(samples: FloatArray, doubtful: range) -> list[int]:
    """Those rows at the end that are not EEG. Only `doubtful` rows can be.

    A constant row alone stays, because it may be a dead electrode.
    """
    if not doubtful or len(samples) < 2 or samples.shape[1] < _FEWEST_SAMPLES:
        return []
    first, end = max(doubtful.start, 1), len(samples)
    found: list[int] = []
    while end > first:
        if end - 3 >= first and _is_accelerometer(samples[end - 3 : end], samples[0]):
            end -= 3
        elif _is_held(samples[end - 1]):
            end -= 1
            if not np.nanmax(samples[end]) > np.nanmin(samples[end]):
                continue
        else:
            break
        found = list(range(end, len(samples)))
    return found if found and any(_changes(row) > 0.5 for row in samples[:end]) else []


def _changes(row: FloatArray) -> float:
    return float(np.mean(np.abs(np.diff(row)) > 0))


def _is_held(row: FloatArray) -> bool:
    if not np.isfinite(row).any() or _changes(row) > _MOST_CHANGES:
        return False
    return bool(np.nanmedian(np.abs(row)) <= _LARGEST_CODE)


def _is_accelerometer(axes: FloatArray, eeg: FloatArray) -> bool:
    """On a head that keeps fairly still, the three axes add up to gravity."""
    length = np.linalg.norm(axes[:, :: axes.shape[1] // 4096 + 1], axis=0)
    low, high = np.quantile(np.nan_to_num(length), [0.1, 0.9])
    gravity = next((g for g in _GRAVITIES if 0.85 * g < low and high < 1.15 * g), None)
    if gravity is None:
        return False
    # An offset of a millivolt adds up to as much, but moves as EEG does.
    slower = np.nanmean(np.abs(np.diff(axes))) < np.nanmean(np.abs(np.diff(eeg))) / 5
    return bool(slower or (gravity < _LARGEST_CODE and _changes(axes[0]) < _MOST_CHANGES))
