"""Finding signal that one recording shares with any of many others.

The service's replay check correlates a probe with one person's history. Run on every pair of a
protocol it would take quadratic time, and its rare false alarms would add up to a sure one. So
this is an index, as in audio fingerprinting: the signs of 32 samples over 0.8 s make a word, and
two recordings share signal when three separate words agree at one time shift, on two channels.
"""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from numpy.typing import NDArray
from scipy import fft, ndimage
from scipy.signal import windows

from core.arrays import FloatArray
from core.recording import Recording

_SFREQ = 320  # fine enough that a crop at any other rate lands close to a sample
_BAND = (7.0, 29.0)
_BITS = 32
_BIT_STEP = 8
_WORD_LENGTH = _BITS * _BIT_STEP
_INDEX_STEP = 16
_WORDS_NEEDED = 3
_MAX_CHANNELS = 4

Words = NDArray[np.uint32]
Integers = NDArray[np.int64]


class SignalIndex:
    """Knows a stretch of these recordings again, also cropped, rescaled or resampled."""

    def __init__(self, recordings: Iterable[Recording], channels: Sequence[str]) -> None:
        picks = np.linspace(0, len(channels) - 1, min(len(channels), _MAX_CHANNELS))
        self._channels = [channels[round(pick)] for pick in picks]
        kept = [[words[::_INDEX_STEP].copy() for words in self._words(r)] for r in recordings]
        self._starts = np.cumsum([0] + [channels[0].size for channels in kept])
        # Per channel: the distinct words, sorted, and where each first occurs.
        self._tables = [
            np.unique(np.concatenate(words), return_index=True) for words in zip(*kept, strict=True)
        ]

    def source_of(self, recording: Recording) -> int | None:
        """The position of an indexed recording with which this one shares signal."""
        hits = np.concatenate(list(self._hits(recording)), axis=1)
        shifts, times, channels, places = hits[:, np.argsort(hits[0])]
        # Resampling leaves the shift uncertain by a sample or two.
        edges = np.flatnonzero(np.diff(shifts) > 2) + 1
        for start, stop in zip([0, *edges], [*edges, shifts.size], strict=True):
            if stop - start >= _WORDS_NEEDED and self._enough(
                times[start:stop], channels[start:stop]
            ):
                return int(np.searchsorted(self._starts, places[start], side="right")) - 1
        return None

    def _hits(self, recording: Recording) -> Iterator[Integers]:
        """Per channel, the rows (shift, time, channel, place in the index) of known words."""
        for channel, words in enumerate(self._words(recording)):
            known, first_place = self._tables[channel]
            nearest = np.searchsorted(known, words)
            times = np.flatnonzero((nearest < known.size) & (words != 0))
            times = times[known[nearest[times]] == words[times]]
            places = first_place[nearest[times]]
            shifts = places * _INDEX_STEP - times
            yield np.stack([shifts, times, np.full_like(times, channel), places])

    def _enough(self, times: Integers, channels: Integers) -> bool:
        separate, free_from = 0, 0
        for time in np.sort(times):
            if time >= free_from:
                separate, free_from = separate + 1, time + _WORD_LENGTH
        return separate >= _WORDS_NEEDED and len(set(channels)) >= min(2, len(self._channels))

    def _words(self, recording: Recording) -> Iterator[Words]:
        """Per channel, the word that starts at each sample; zero where there is no signal."""
        length = round(recording.seconds * _SFREQ)
        count = max(length - _WORD_LENGTH + _BIT_STEP, 0)
        for name in self._channels:
            words = np.zeros(count, np.uint32)
            if count and name in recording.channels:
                samples = recording.samples[recording.channels.index(name)]
                signs = _fine_structure(samples, recording.seconds, length) > 0
                for bit in range(_BITS):
                    words = (words << 1) | signs[bit * _BIT_STEP :][:count]
            yield words


def _fine_structure(samples: FloatArray, seconds: float, length: int) -> FloatArray:
    """The band, at our rate, without the jumps and steady tones that strangers can share."""
    steps = np.nan_to_num(np.diff(samples.astype(np.float64), prepend=samples[0]))
    limit = 3 * np.percentile(np.abs(steps), 90)
    spectrum = fft.rfft(np.clip(steps, -limit, limit))
    band = slice(round(_BAND[0] * seconds), round(_BAND[1] * seconds))
    inside = spectrum[band]
    power = ndimage.uniform_filter1d(np.abs(inside) ** 2, max(round(seconds), 1))
    ceiling = max(3 * np.median(power), 1e-30)
    # Differencing delayed the signal by half a sample of its own rate.
    advance = np.exp(1j * np.pi * np.arange(spectrum.size)[band] / samples.size)
    shaped = np.zeros(band.start + inside.size, complex)
    shaped[band] = inside * advance * windows.tukey(inside.size, 0.2)
    shaped[band] /= np.sqrt(np.maximum(power, ceiling))
    return fft.irfft(shaped, length)
