"""Which of many recordings hold the same signal, without comparing every pair.

The power summed over all channels does not depend on their order, sign or unit. Its peaks fall at
the same moments in any copy, however it was trimmed or resampled. The spacing and the relative
heights of a few peaks in a row make a landmark, and sorting brings equal landmarks together.
"""

from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from scipy import fft, ndimage
from scipy.cluster.hierarchy import DisjointSet

from ...common.arrays import FloatArray
from ...signal.clean_signal import SFREQ, CleanSignal

_BAND_HZ = (5.0, 20.0, 26.0, 30.0)  # the gain rises between the first two, falls between the last
_SMOOTHING_SAMPLES = 2.5
_PEAK_SAMPLES = 49  # a peak is the highest point of so many
_STEPS = 4  # from peak to peak, in one landmark
_KEY_SAMPLES = 6
_SAME_SPACING_SAMPLES = 0.8
_SAME_LOG_HEIGHT = 0.2
_SAME_SHIFT_SAMPLES = 3 * SFREQ  # cleaning may cut a little more from one copy
_NEIGHBOURS = 8
_MIN_LANDMARKS = 3
_MIN_SHARE = 0.5  # of the shorter recording

Peaks = FloatArray
"""(n_peaks, 2): the sample at which each lies, and the logarithm of its height."""
Indexes = NDArray[np.intp]


def peaks_of(signal: CleanSignal) -> Peaks:
    power = ndimage.gaussian_filter1d(_power(signal), _SMOOTHING_SAMPLES)
    level = np.log(power + 1e-20)
    highest = ndimage.maximum_filter1d(level, _PEAK_SAMPLES)
    at = 1 + np.flatnonzero((level == highest)[1:-1] & (level[1:-1] > level[:-2]))
    before, top, after = level[at - 1], level[at], level[at + 1]
    between_samples = (after - before) / (2 * (2 * top - before - after))
    return np.column_stack([at + between_samples, top]).astype(np.float32)


def copy_groups(recordings: Sequence[Peaks]) -> list[list[int]]:
    """The positions, in order, of each set of recordings that hold the same signal."""
    links = DisjointSet()
    for earlier, later in _copied_pairs(recordings):
        links.add(earlier)
        links.add(later)
        links.merge(earlier, later)
    return [sorted(group) for group in links.subsets()]


def _copied_pairs(recordings: Sequence[Peaks]) -> list[tuple[int, int]]:
    """Of very many copies not every pair, but enough to link them."""
    if sum(map(len, recordings)) <= _STEPS:
        return []
    peaks = np.concatenate(recordings)
    owner = np.arange(len(recordings), dtype=np.int32).repeat([len(each) for each in recordings])
    shared: dict[tuple[int, int], list[tuple[int, int]]] = {}
    for first, second in _equal_landmarks(peaks, owner).tolist():
        shared.setdefault((int(owner[first]), int(owner[second])), []).append((first, second))

    copies = []
    for (earlier, later), landmarks in sorted(shared.items()):
        shorter = min(len(recordings[earlier]), len(recordings[later]))
        if len(landmarks) >= _MIN_LANDMARKS and _extent(peaks, landmarks) >= _MIN_SHARE * shorter:
            copies.append((earlier, later))
    return copies


def _extent(peaks: Peaks, landmarks: list[tuple[int, int]]) -> int:
    """How many peaks the landmarks span that agree on the shift between two recordings."""
    here, there = np.transpose(landmarks)
    shifts = peaks[there, 0] - peaks[here, 0]
    here = here[np.abs(shifts - np.median(shifts)) < _SAME_SHIFT_SAMPLES]
    return int(np.ptp(here)) + _STEPS if here.size >= _MIN_LANDMARKS else 0


def _power(signal: CleanSignal) -> FloatArray:
    """Of the band that every format keeps, tilted so that an alpha rhythm does not set the pace."""
    n_samples = sum(segment.shape[1] for segment in signal.segments)
    length = fft.next_fast_len(n_samples + round(SFREQ), real=True)
    gain = np.interp(fft.rfftfreq(length, 1 / SFREQ), _BAND_HZ, (0, 1, 1, 0)).astype(np.float32)
    power = np.zeros(n_samples)
    for row in range(len(signal.channels)):
        channel = np.concatenate([segment[row] for segment in signal.segments])
        power += fft.irfft(fft.rfft(channel, length) * gain, length)[:n_samples] ** 2
    return power


def _equal_landmarks(peaks: Peaks, owner: NDArray[np.int32]) -> Indexes:
    """(n, 2): the peaks at which equal landmarks of two recordings start."""
    steps = sliding_window_view(np.diff(peaks, axis=0), _STEPS, axis=0)
    starts = np.flatnonzero(owner[:-_STEPS] == owner[_STEPS:])
    keys = np.zeros(starts.size, np.int64)
    for step in range(_STEPS):
        spacing, rise = steps[starts, :, step].T
        keys = keys << 8 | np.minimum(spacing // _KEY_SAMPLES, 127).astype(int) << 1 | (rise > 0)
    # Among thousands of people many share a key, so the length of the landmark sorts them further.
    order = np.lexsort((peaks[starts + _STEPS, 0] - peaks[starts, 0], keys))
    keys, starts = keys[order], starts[order]

    tolerance = np.array([[_SAME_SPACING_SAMPLES], [_SAME_LOG_HEIGHT]])
    found = []
    for distance in range(1, _NEIGHBOURS + 1):
        same_key = np.flatnonzero(keys[distance:] == keys[:-distance])
        first, second = starts[same_key], starts[same_key + distance]
        equal = (np.abs(steps[first] - steps[second]) < tolerance).all(axis=(1, 2))
        found.append(np.column_stack([first, second])[equal & (owner[first] != owner[second])])
    return np.sort(np.concatenate(found), axis=1)
