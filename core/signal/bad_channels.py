"""Electrodes whose filtered signal is not like the others', and what stands in for them."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from core.arrays import FloatArray
from core.signal.electrodes import position
from core.signal.quality import ChannelState
from core.signal.spectrum import BAND_CENTRES, Spectrum, is_white

_FLAT_MICROVOLTS = 0.05
_SAME_SIGNAL = 0.9999
_SUSPECT_BRIDGE = 0.999
_UNRELATED = 0.3
_ABOVE_BLINKS_HZ = 8.0


def max_bad_channels(n_channels: int) -> int:
    return n_channels // 4


def poor_contacts(spectrum: Spectrum) -> dict[int, ChannelState]:
    """Channels that are silent, or far louder or fainter than the rest and unrelated to them."""
    silent = spectrum.amplitude < _FLAT_MICROVOLTS
    faults = dict.fromkeys(np.flatnonzero(silent).tolist(), ChannelState.FLAT)
    if (~silent).sum() < 3:
        return faults

    level = np.sqrt(spectrum.power[:, BAND_CENTRES > _ABOVE_BLINKS_HZ].mean(axis=1))
    level /= np.sort(level[~silent])[((~silent).sum() - 1) // 2]
    closest, chance = np.abs(spectrum.correlation).max(axis=1), spectrum.whitened.shape[1] ** -0.5
    related = closest > max(_UNRELATED, 4.5 * chance)
    # Where few channels agree, as on a dry headset, being unrelated says nothing.
    alone = ~related & (2 * related.sum() >= related.size)
    white = is_white(spectrum.power, spectrum.counts)
    # Muscle over the temples is nearly white too, but at an ordinary level and a little related.
    unlike = (level > 3) | (level < 1 / 3) | ((closest < 3.5 * chance) & (level.size >= 8))

    noisy = (level > 25) | ((level > 10) & (alone | white))
    off = (level < 1 / 50) | (alone & white & unlike) | (alone & (level < 1 / 15))
    for row in np.flatnonzero((noisy | off) & ~silent).tolist():
        faults[row] = ChannelState.NOISY if level[row] > 2 else ChannelState.NO_CONTACT
    return faults


def bridges(spectrum: Spectrum) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Channels that are copies of another, and channels that nearly are.

    The second kind is common on gel caps and still carries the person's EEG.
    """
    # Not by magnitude: a linked-ear reference makes one ear the exact negative of the other.
    likeness = spectrum.correlation.max(axis=1)
    same = likeness > _SAME_SIGNAL
    return np.flatnonzero(same), np.flatnonzero(~same & (likeness > _SUSPECT_BRIDGE))


def stand_in_weights(bad: Sequence[str], good: Sequence[str]) -> FloatArray:
    """(n_bad, n_good): near sites count most, and all alike where a site is unknown."""
    unknown = (np.nan,) * 3
    here = np.array([position(name) or unknown for name in bad])
    there = np.array([position(name) or unknown for name in good])
    squared_distance = np.nan_to_num(((here[:, None] - there) ** 2).sum(axis=2), nan=4.0)
    weights = (squared_distance + 0.01) ** -2
    return (weights / weights.sum(axis=1, keepdims=True)).astype(np.float32)
