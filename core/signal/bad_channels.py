"""Electrodes whose filtered signal is not like the others', and how they are interpolated."""

import statistics
from collections.abc import Sequence

import numpy as np

from ..common.arrays import FloatArray
from .electrodes import position
from .quality import ChannelState
from .spectrum import BAND_CENTRES, Spectrum, is_white

_FLAT_MICROVOLTS = 0.05
_SAME_SIGNAL = 0.9999
_SUSPECT_BRIDGE = 0.999
_UNRELATED = 0.3
_ABOVE_BLINKS = (BAND_CENTRES > 8.0).astype(np.float32)


def max_bad_channels(n_channels: int) -> int:
    return n_channels // 4


def poor_contacts(spectrum: Spectrum) -> dict[int, ChannelState]:
    """Channels that are silent, or far louder or fainter than the rest and unrelated to them."""
    amplitudes = spectrum.amplitude.tolist()
    faults = {
        row: ChannelState.FLAT for row, rms in enumerate(amplitudes) if rms < _FLAT_MICROVOLTS
    }
    heard = [row for row in range(len(amplitudes)) if row not in faults]
    if len(heard) < 3:
        return faults

    levels = np.sqrt(spectrum.power @ _ABOVE_BLINKS).tolist()
    usual = statistics.median_low([levels[row] for row in heard])
    closest = np.abs(spectrum.correlation).max(axis=1).tolist()
    chance = spectrum.whitened.shape[1] ** -0.5
    related_above = max(_UNRELATED, 4.5 * chance)
    # Where few channels agree, as on a dry headset, being unrelated says nothing.
    most_are_related = statistics.median_high(closest) > related_above
    for row in heard:
        level = levels[row] / usual
        # Muscle at the temples is nearly white too, but of ordinary level and a little related.
        if 1 / 3 <= level <= 3 and (closest[row] >= 3.5 * chance or len(levels) < 8):
            continue
        alone = most_are_related and closest[row] <= related_above
        if (
            not 1 / 50 <= level <= 25
            or (alone and not 1 / 15 <= level <= 10)
            or ((alone or level > 10) and is_white(spectrum.power[row], spectrum.counts))
        ):
            faults[row] = ChannelState.NOISY if level > 2 else ChannelState.NO_CONTACT
    return faults


def bridges(spectrum: Spectrum) -> tuple[list[int], list[int]]:
    """Channels that are copies of another, and channels that nearly are.

    The second kind is common on gel caps and still carries the person's EEG.
    """
    # Not by magnitude: a linked-ear reference makes one ear the exact negative of the other.
    likeness = spectrum.correlation.max(axis=1).tolist()
    alike = [row for row, value in enumerate(likeness) if value > _SUSPECT_BRIDGE]
    same = [row for row in alike if likeness[row] > _SAME_SIGNAL]
    return same, [row for row in alike if row not in same]


def interpolation_weights(bad: Sequence[str], good: Sequence[str]) -> FloatArray:
    """(n_bad, n_good): near sites count most, and all alike where a site is unknown."""
    unknown = (np.nan,) * 3
    here = np.array([position(name) or unknown for name in bad])
    there = np.array([position(name) or unknown for name in good])
    squared_distance = np.nan_to_num(((here[:, None] - there) ** 2).sum(axis=2), nan=4.0)
    weights = (squared_distance + 0.01) ** -2
    return (weights / weights.sum(axis=1, keepdims=True)).astype(np.float32)
