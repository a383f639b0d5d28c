"""Markers, counters and motion sensors that are labelled like EEG, told by their values."""

from collections.abc import Sequence

import numpy as np

from ...common.arrays import FloatArray

_FEWEST_SAMPLES = 64
_PLACES_JUDGED = np.sort(np.arange(128) * 0.618034 % 1)
"""As shares of the length, and uneven so as not to fall in step with a slower sensor."""
_SLOWER = 5
_MOST_CHANGES = 0.3
"""The share of samples at which a slower sensor takes a new value."""
_LARGEST_HELD = 255
"""A value that is held above this is an EEG channel at its rail, for the quality check to name."""
_MOST_EVENTS, _MOST_CODES, _LARGEST_CODE = 0.1, 64, 2**16 - 1
_GRAVITIES = (1.0, 9.81)
_MILLI_G = 1000.0
_MOST_MOTION_ROWS = 9


def auxiliary_rows(samples: FloatArray, unconfirmed: Sequence[int], blank_too: bool) -> list[int]:
    """Those of the `unconfirmed` rows that are not EEG.

    A constant row may be a dead electrode, so it stays unless it follows a row that goes. With
    `blank_too`, which is for a file known to have too many rows, those at the end go as well.
    """
    if not unconfirmed or samples.shape[1] < _FEWEST_SAMPLES:
        return []
    places = (_PLACES_JUDGED * (samples.shape[1] - 1)).astype(int)
    values = samples.take(places, 1)
    steps = samples.take(places + 1, 1) - values
    steps[np.isnan(steps)] = 0
    changes, paces = np.mean(steps != 0, axis=1), np.mean(np.abs(steps), axis=1)
    counters = set(np.flatnonzero(np.mean(steps == 1, axis=1) > 0.9).tolist()) & set(unconfirmed)
    slow = set(np.flatnonzero(changes <= _MOST_CHANGES).tolist()) & set(unconfirmed)
    if not (counters or slow or paces.min() < paces.max() / _SLOWER):
        return []
    other = counters | {row for row in slow if _holds_codes(samples[row])}
    held = {row for row in slow if _is_small(values[row])}
    first = max(set(range(len(samples))) - set(unconfirmed), default=0) + 1
    end = len(samples)
    while end > first and end - 1 in other | held:
        end -= 1
    if motion := _accelerometer(values, paces, range(first, end)):
        end = motion
    elif not blank_too:
        end = _past_constant_rows(samples, end)
    other |= set(range(end, len(samples)))
    has_eeg = any(share > 0.5 for row, share in enumerate(changes) if row not in other)
    return sorted(other) if has_eeg else []


def _accelerometer(samples: FloatArray, paces: FloatArray, rows: range) -> int | None:
    """Its first row, near the end of `rows`. What follows it is a gyroscope and the like."""
    for start in rows[-_MOST_MOTION_ROWS:]:
        # Electrode offsets of a millivolt look like thousandths of g, so those must come last.
        gravities = (*_GRAVITIES, _MILLI_G) if start in rows[-3:] else _GRAVITIES
        axes = slice(start, start + 3)
        is_slower = paces[axes].mean() < np.median(paces[:start]) / _SLOWER
        if is_slower and _is_gravity(samples[axes], gravities):
            return start
    return None


def _past_constant_rows(samples: FloatArray, row: int) -> int:
    """Stops at an accelerometer that lay perfectly still."""
    while row < len(samples) and not np.nanmax(samples[row]) > np.nanmin(samples[row]):
        if _is_gravity(samples[row : row + 3, :_FEWEST_SAMPLES], (*_GRAVITIES, _MILLI_G)):
            break
        row += 1
    return row


def _holds_codes(row: FloatArray) -> bool:
    codes = np.unique(row[np.isfinite(row)])
    return bool(
        1 < len(codes) <= _MOST_CODES
        and (codes == codes.round()).all()
        and np.mean(np.abs(np.diff(row)) > 0) < _MOST_EVENTS
        and -1 <= codes[0] <= codes[-1] <= _LARGEST_CODE
    )


def _is_small(row: FloatArray) -> bool:
    return bool(np.isfinite(row).any() and np.nanmedian(np.abs(row)) <= _LARGEST_HELD)


def _is_gravity(axes: FloatArray, gravities: Sequence[float]) -> bool:
    """On a head that keeps fairly still, an accelerometer's three axes add up to gravity."""
    low, high = np.quantile(np.nan_to_num(np.linalg.norm(axes, axis=0)), [0.1, 0.9])
    is_steady = any(0.85 * gravity < low and high < 1.15 * gravity for gravity in gravities)
    return len(axes) == 3 and bool(axes[0].any()) and is_steady
