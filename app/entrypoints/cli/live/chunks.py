"""Signal cut into the chunks of a capture, from a file or as a headset sends it.

A chunk is microvolts, channels by samples, with NaN for each sample that was lost.
"""

from collections.abc import Iterable, Iterator, Mapping

import numpy as np

from app.entrypoints.cli.live.headset import COUNTER, TIME
from core.common.arrays import FloatArray
from core.common.errors import UnreadableRecording
from core.readers.timing.timeline import find_gaps
from core.signal.recording import Recording

_CHUNK_SECONDS = 1.0
_MOST_VALUES = 400_000  # as JSON, well under the server's limit on a chunk
_HISTORY_SECONDS = 10.0
_HELD_SECONDS = 1.0
"""Packets that are only late catch up within this, so a stall is not sent as a gap."""
_LONGEST_GAP_SECONDS = 1.0
"""A longer one breaks the signal no more, and would use up the capture's time."""


def of_recording(recording: Recording) -> Iterator[FloatArray]:
    each = recording.lost_seconds / max(len(recording.breaks), 1)
    gaps = dict.fromkeys(recording.breaks, each)
    for chunk in _split(recording.samples, 0, gaps, recording.sfreq):
        chunk[np.isin(recording.channels, recording.no_contact)] = np.nan
        yield chunk


def of_blocks(blocks: Iterable[FloatArray], sfreq: float) -> Iterator[FloatArray]:
    """Gaps are judged on the last seconds as a whole: one block cannot tell jitter from loss."""
    window: FloatArray = np.empty((0, 0))
    sent = 0
    gaps: Mapping[int, float] = {}
    try:
        for block in blocks:
            forgotten = max(sent - round(_HISTORY_SECONDS * sfreq), 0)
            window = np.hstack([window[:, forgotten:], block]) if window.size else block
            sent -= forgotten
            counter = None if np.isnan(window[COUNTER]).all() else window[COUNTER]
            gaps = find_gaps(sfreq, window[TIME], counter)
            ready = max(window.shape[1] - round(_HELD_SECONDS * sfreq), sent)
            yield from _split(window[:TIME, :ready], sent, gaps, sfreq)
            sent = ready
    except UnreadableRecording:  # the headset fell silent, and its last second may still decide
        if window.size:
            yield from _split(window[:TIME], sent, gaps, sfreq)
        raise


def _split(
    samples: FloatArray, first: int, gaps: Mapping[int, float], sfreq: float
) -> Iterator[FloatArray]:
    """The samples from `first` on. `gaps` holds the seconds lost before a sample."""
    length = min(round(_CHUNK_SECONDS * sfreq), _MOST_VALUES // len(samples))
    for start in range(first, samples.shape[1], length):
        part = samples[:, start : start + length].astype(float).round(3)
        holes = [
            at
            for at in range(part.shape[1])
            if start + at in gaps
            for _ in range(max(round(min(gaps[start + at], _LONGEST_GAP_SECONDS) * sfreq), 1))
        ]
        part = np.insert(part, holes, np.nan, axis=1)
        yield from np.hsplit(part, range(length, part.shape[1], length))
