"""Signal cut into the chunks of a capture, from a file or as a headset sends it."""

from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from app.entrances.cli.live.headset import COUNTER, TIME
from core.common.arrays import FloatArray
from core.readers.timing.timeline import find_gaps
from core.signal.recording import Recording

_CHUNK_SECONDS = 1.0
_MOST_VALUES = 400_000  # as JSON, well under the server's limit on a chunk
_HISTORY_SECONDS = 10.0
_HELD_SECONDS = 1.0
"""Packets that are only late catch up within this, so a stall is not sent as a gap."""
_LONGEST_GAP_SECONDS = 5.0
"""A longer one breaks the signal no more, and would use up the capture's time."""


class Chunk(NamedTuple):
    samples: FloatArray
    lost: int
    """Samples that are missing before it."""


def of_recording(recording: Recording) -> Iterator[Chunk]:
    samples = recording.samples
    if recording.no_contact:
        samples = samples.copy()
        samples[np.isin(recording.channels, recording.no_contact)] = np.nan
    each = recording.lost_seconds / max(len(recording.breaks), 1)
    return _split(samples, dict.fromkeys(recording.breaks, each), recording.sfreq)


def of_blocks(blocks: Iterable[FloatArray], sfreq: float) -> Iterator[Chunk]:
    """Gaps are judged on the last seconds as a whole: one block cannot tell jitter from loss."""
    window, sent = None, 0
    for block in blocks:
        window = block if window is None else np.hstack([window, block])
        ready = window.shape[1] - round(_HELD_SECONDS * sfreq)
        if ready <= sent:
            continue
        counter = None if np.isnan(window[COUNTER]).all() else window[COUNTER]
        gaps = find_gaps(sfreq, window[TIME], counter)
        new = {row - sent: lost for row, lost in gaps.items() if sent <= row < ready}
        yield from _split(window[:TIME, sent:ready], new, sfreq)
        forgotten = max(ready - round(_HISTORY_SECONDS * sfreq), 0)
        window, sent = window[:, forgotten:], ready - forgotten


def _split(samples: FloatArray, gaps: dict[int, float], sfreq: float) -> Iterator[Chunk]:
    n_channels, n_samples = samples.shape
    length = min(round(_CHUNK_SECONDS * sfreq), _MOST_VALUES // n_channels)
    for start, stop in pairwise(sorted({*range(0, n_samples, length), *gaps, n_samples})):
        lost = max(round(min(gaps[start], _LONGEST_GAP_SECONDS) * sfreq), 1) if start in gaps else 0
        yield Chunk(samples[:, start:stop].astype(float).round(3), lost)
