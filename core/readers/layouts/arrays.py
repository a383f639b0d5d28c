"""Named arrays, as NumPy and MATLAB save them: the customary names, and which way is time."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...common.errors import UnreadableRecording
from ...signal import limits

KEYS = {
    "samples": ("samples", "data", "eeg", "signal", "signals", "x"),
    "sfreq": ("sfreq", "fs", "srate", "sampling_rate", "sample_rate"),
    "channel_names": ("channel_names", "ch_names", "channels"),
    "unit": ("unit", "units"),
}


def channels_first(samples: NDArray[Any], n_names: int) -> NDArray[Any]:
    """A recording has more samples than channels, whichever way it was saved."""
    samples = np.atleast_2d(samples.squeeze())
    if samples.ndim != 2:
        raise UnreadableRecording(
            f"The array has {samples.ndim} dimensions. Save one recording as channels by samples."
        )
    if n_names and n_names not in samples.shape:
        raise UnreadableRecording(
            f"The file has {n_names} channel names for an array of {samples.shape}."
        )
    samples = samples if len(samples) == (n_names or min(samples.shape)) else samples.T
    limits.check_columns(len(samples))
    return samples
