"""One scale for a Muse, whichever program turned its counts into microvolts.

Programs disagree on what a count is worth, and a signal's size is part of what identifies a
person. Their values are whole counts times a step, which shows the step in any format, also in a
stream. Signal that was filtered or resampled shows none, and stays as it is.

The same mends a NeuroPawn Knight's signal, which BrainFlow made 80 times too large until 5.24.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...common.arrays import FloatArray
from ...signal.recording import MuseScale, Recording
from .boards import MUSE_SITES


class Steps(NamedTuple):
    """Microvolts a count."""

    classic: float
    """Of the 12-bit Muse (2016), Muse 2 and Muse S."""
    athena: float
    """Of the 14-bit Muse S Athena."""


_CLASSIC_COUNTS, _ATHENA_COUNTS = 2**12, 2**14
_SDK_STEP = 1650 / 4095  # Interaxon's SDK, and so Mind Monitor and Muse Direct

STANDARD = Steps(classic=2000 / 4096, athena=1450 / 16383)  # muse-js, muse-lsl, BrainFlow 5.23
SCALES: dict[MuseScale, Steps] = {
    "standard": STANDARD,
    "mind-monitor": STANDARD._replace(classic=_SDK_STEP),
    "brainflow-5.22": STANDARD._replace(athena=_SDK_STEP),
}

_KNIGHT_COUNTS = 2**15
_OLD_KNIGHT_STEP = 4e6 / 32767 / 12
_KNIGHT_STEP = _OLD_KNIGHT_STEP / 79.57

_MOST_CHANNELS = 8
_SAMPLES_JUDGED = 256
_ROUNDING = 0.02  # of a step
_ON_STEPS = 0.9  # of the values; chance puts 4% there
_ENOUGH_STEPS = 32
_COHERENCE = 0.75


def to_muse_scale(recording: Recording, scale: MuseScale) -> Recording:
    """The recording in `scale`, if it holds a Muse's counts in another. Works in place."""
    samples = recording.samples
    if scale not in SCALES or len(samples) > _MOST_CHANNELS:
        return recording
    judged = samples[:, :: samples.shape[1] // _SAMPLES_JUDGED + 1]
    values = np.unique(judged[np.abs(judged) > 0]).astype(float)
    found = _steps(values, SCALES[scale], set(recording.channels) <= set(MUSE_SITES.split()))
    if found is None or found[0] == found[1]:
        return recording
    step, wanted = found
    samples *= wanted / step
    note = (
        f"The values are a headset's counts at {step:.3g} µV each. To match other programs, they "
        f"were brought to {wanted:.3g} µV each."
    )
    return replace(recording, assumptions=(*recording.assumptions, note))


def _steps(values: FloatArray, wanted: Steps, is_muse: bool) -> tuple[float, float] | None:
    """The step that these sorted values have, and the one that they should have."""
    if not values.size:
        return None
    # Both Muses come with the SDK's step, counted from 0, and rest in the middle of their range.
    if values[0] > 0 and (
        _are_counts(values, _SDK_STEP, _ATHENA_COUNTS) or (is_muse and _near_steps(values))
    ):
        is_athena = values[-1] > _CLASSIC_COUNTS * _SDK_STEP
        return _SDK_STEP, wanted.athena if is_athena else wanted.classic
    if _are_counts(values, _OLD_KNIGHT_STEP, _KNIGHT_COUNTS):
        return _OLD_KNIGHT_STEP, _KNIGHT_STEP
    for step, other, most in zip(STANDARD, wanted, (_CLASSIC_COUNTS, _ATHENA_COUNTS), strict=True):
        if step != other and _are_counts(values, step, most):
            return step, other
    return None


def _are_counts(values: FloatArray, step: float, most: int) -> bool:
    counts = np.abs(values) / step
    is_whole = (np.abs(counts - counts.round()) < _ROUNDING) & (counts > 0.5)
    return bool(counts.max() < most + 0.5 and is_whole.mean() >= _ON_STEPS)


def _near_steps(values: FloatArray) -> bool:
    """For the SDK's values after a spreadsheet or an EDF export has rounded or shifted them."""
    counts = values / _SDK_STEP
    is_enough = np.unique(counts.round()).size >= _ENOUGH_STEPS
    return bool(is_enough and abs(np.exp(2j * np.pi * counts).mean()) > _COHERENCE)
