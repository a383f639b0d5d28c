"""Finding signal that one recording shares with any of many others.

The service's replay check correlates a probe with one person's history. Run on every pair of a
protocol it would take quadratic time, and its rare false alarms would add up to a sure one. So
this is an index, as in audio fingerprinting: the signs of 32 samples over 0.8 s make a word, a
known word proposes an alignment, and the signs of the 2.5 s around it confirm or refute it.
"""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from scipy import fft, ndimage
from scipy.signal import windows

from ..common.arrays import FloatArray
from ..signal.recording import Recording

_SFREQ = 320  # fine enough that a crop at any other rate lands close to a sample
_BAND = (7.0, 29.0)
_MAX_CHANNELS = 4
# Eight signs make a byte. A word takes one sign from each of 32 bytes.
_WORD_BYTES = 32
_WINDOW_BYTES = 100
_LEAD_BYTES = (_WINDOW_BYTES - _WORD_BYTES) // 2
_INDEX_STEP_BYTES = 2
_MAX_DISAGREEMENT = 0.12

Bytes = NDArray[np.uint8]
Places = NDArray[np.intp]


class SignalIndex:
    """Knows a stretch of these recordings again, also cropped, rescaled or resampled."""

    def __init__(self, recordings: Iterable[Recording], channels: Sequence[str]) -> None:
        picks = np.linspace(0, len(channels) - 1, min(len(channels), _MAX_CHANNELS))
        self._channels = [channels[round(pick)] for pick in picks]
        packed = [np.packbits(self._signs(recording), axis=1) for recording in recordings]
        self._ends = np.cumsum([signs.shape[1] for signs in packed])
        self._known = np.concatenate(packed, axis=1)
        # Per channel: the distinct words, sorted, and where each first occurs.
        self._tables = [
            np.unique(_words(signs)[::_INDEX_STEP_BYTES], return_index=True)
            for signs in self._known
        ]

    def source_of(self, recording: Recording) -> int | None:
        """The position of an indexed recording with which this one shares signal."""
        signs = self._signs(recording)
        for phase in range(8):
            probe = np.packbits(signs[:, phase:], axis=1)
            starts, places = self._alignments(probe)
            if not starts.size:
                continue
            close = self._disagreement(probe, starts, places) <= _MAX_DISAGREEMENT
            # One channel alone could be a test signal that the device always writes.
            confirmed = places[close.sum(axis=0) >= min(2, len(self._channels))]
            if confirmed.size:
                middle = confirmed[0] + _WINDOW_BYTES // 2
                return int(np.searchsorted(self._ends, middle, side="right"))
        return None

    def _alignments(self, probe: Bytes) -> tuple[Places, Places]:
        """Where windows with the same word in their middle start, in the probe and in the index."""
        found = []
        for signs, (known, first) in zip(probe, self._tables, strict=True):
            words = _words(signs)
            nearest = np.searchsorted(known, words)
            starts = np.flatnonzero((nearest < known.size) & (words != 0))
            starts = starts[known[nearest[starts]] == words[starts]]
            found.append([starts, first[nearest[starts]] * _INDEX_STEP_BYTES])
        starts, places = np.concatenate(found, axis=1)
        return starts, places

    def _disagreement(self, probe: Bytes, starts: Places, places: Places) -> FloatArray:
        """The share of signs that differ, (n_channels, n_alignments); 1 without signal."""
        ours = sliding_window_view(probe, _WINDOW_BYTES, axis=1)[:, starts]
        theirs = sliding_window_view(self._known, _WINDOW_BYTES, axis=1)[:, places]
        is_alive = np.abs(np.bitwise_count(ours).mean(axis=2) / 8 - 0.5) < 0.1
        return np.where(is_alive, np.bitwise_count(ours ^ theirs).mean(axis=2) / 8, 1.0)

    def _signs(self, recording: Recording) -> NDArray[np.bool_]:
        signs = np.zeros((len(self._channels), round(recording.seconds * _SFREQ)), bool)
        for row, name in enumerate(self._channels):
            if name in recording.channels and signs.shape[1] >= 8 * _WINDOW_BYTES:
                samples = recording.samples[recording.channels.index(name)]
                wave = _fine_structure(samples, recording.seconds, signs.shape[1])
                # A little above zero, or the filter's ringing in a dropout would pass for signal.
                signs[row] = wave > 0.02 * wave.std()
        return signs


def _words(signs: Bytes) -> NDArray[np.uint32]:
    """The word in the middle of the window that starts at each byte."""
    words = np.zeros(max(signs.size - _WINDOW_BYTES + 1, 0), np.uint32)
    for position in range(_LEAD_BYTES, _LEAD_BYTES + _WORD_BYTES):
        words <<= 1
        words |= signs[position:][: words.size] & 1
    return words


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
