"""One scale for a Muse, whichever program turned its counts into microvolts.

Programs disagree on what a count is worth, and a signal's size is part of what identifies a
person. Their values are whole counts times a step, which shows the step in any format, also in a
stream. Signal that was filtered or resampled shows none, and stays as it is.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...common.arrays import FloatArray
from ...signal.recording import MuseScale, Recording


class Steps(NamedTuple):
    """Microvolts a count."""

    classic: float
    """Of the 12-bit Muse (2016), Muse 2 and Muse S."""
    athena: float
    """Of the 14-bit Muse S Athena."""


_CLASSIC_COUNTS, _ATHENA_COUNTS = 2**12, 2**14
_SDK_STEP = 1650 / 4095  # Interaxon's SDK, and so Mind Monitor and Muse Direct

STANDARD = Steps(classic=2000 / 4096, athena=1450 / 16383)  # muse-js, muse-lsl, BrainFlow 5.24
SCALES: dict[MuseScale, Steps] = {
    "standard": STANDARD,
    "mind-monitor": STANDARD._replace(classic=_SDK_STEP),
    "brainflow-5.22": STANDARD._replace(athena=_SDK_STEP),
}

_MOST_CHANNELS = 8
_SAMPLES_JUDGED = 256
_ROUNDING = 0.02  # of a step
_ON_STEPS = 0.9  # of the values; chance puts 4% there


def to_muse_scale(recording: Recording, scale: MuseScale) -> Recording:
    """The recording in `scale`, if it holds a Muse's counts in another. Works in place."""
    samples = recording.samples
    if scale not in SCALES or len(samples) > _MOST_CHANNELS:
        return recording
    found = _step_and_model(samples[:, :: samples.shape[1] // _SAMPLES_JUDGED + 1])
    if found is None:
        return recording
    step, is_athena = found
    wanted = SCALES[scale].athena if is_athena else SCALES[scale].classic
    if step == wanted:
        return recording
    samples *= wanted / step
    note = (
        f"The values are a Muse's counts at {step:.3g} µV each. They were brought to "
        f"{wanted:.3g} µV each, the scale `{scale}`."
    )
    return replace(recording, assumptions=(*recording.assumptions, note))


def _step_and_model(samples: FloatArray) -> tuple[float, bool] | None:
    """The step, and whether the counts are an Athena's."""
    values = np.unique(samples[np.abs(samples) > STANDARD.athena / 2]).astype(float)
    if not values.size:  # zero is a whole count of any step
        return None
    for step in (STANDARD.classic, _SDK_STEP, STANDARD.athena):
        counts = values / step
        if np.mean(np.abs(counts - counts.round()) < _ROUNDING) < _ON_STEPS:
            continue
        if not -_ATHENA_COUNTS < counts[0] <= counts[-1] < _ATHENA_COUNTS:
            return None
        if step != _SDK_STEP:
            return step, step == STANDARD.athena
        # Both models come with this step, counted from 0, and rest in the middle of their range.
        return (step, counts[-1] > _CLASSIC_COUNTS) if counts[0] > 0 else None
    return None
