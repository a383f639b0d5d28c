"""A probe of any length is judged on a bounded excerpt, which is cut before anything is cleaned."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..common.errors import PoorQuality, TooShort
from .clean_signal import CleanSignal
from .cleaning import MIN_PROBE_SECONDS, clean
from .quality import Quality
from .recording import Recording
from .sampling import spread
from .screening import Span

MAX_PROBE_SECONDS = 120.0
"""Twice the most that a gallery can ask for, which leaves room for gaps and artefacts."""

REMEMBERED_SECONDS = 900.0
"""How much of the start of a longer probe is known again as a replay, scored or not."""

_PIECE_SECONDS = 10.0
_CHECKS_PER_PIECE = 8


def clean_probe(
    recording: Recording, channels: Sequence[str], min_seconds: float = MIN_PROBE_SECONDS
) -> tuple[CleanSignal, Quality]:
    """As `clean`, but of a long recording only pieces from all along it."""
    if recording.seconds > MAX_PROBE_SECONDS and set(channels) <= set(recording.channels):
        rows = [row for row, name in enumerate(recording.channels) if name in channels]
        recording = _excerpt(recording, rows, _chosen_spans(recording, rows))
    return clean(recording, channels, min_seconds)


def clean_opening(recording: Recording, channels: Sequence[str]) -> CleanSignal | None:
    """The start of a probe that `clean_probe` cuts. None if it is not cut, or starts unusably."""
    if recording.seconds <= MAX_PROBE_SECONDS:
        return None
    length = round(REMEMBERED_SECONDS * recording.sfreq)
    breaks = tuple(at for at in recording.breaks if at < length)
    try:
        return clean(
            replace(recording, samples=recording.samples[:, :length], breaks=breaks), channels
        )[0]
    except (PoorQuality, TooShort):
        return None


def _chosen_spans(recording: Recording, rows: list[int]) -> list[Span]:
    """Pieces spread evenly over the time in which the headset was sending."""
    length = math.ceil(_PIECE_SECONDS * recording.sfreq)
    starts = np.arange(recording.samples.shape[1] // length) * length
    checked = starts[:, None] + np.arange(_CHECKS_PER_PIECE) * (length // _CHECKS_PER_PIECE)
    seen = recording.samples[np.array(rows)[:, None, None], checked]
    known = np.isfinite(seen)
    moving = known[..., 1:] & known[..., :-1] & (seen[..., 1:] != seen[..., :-1])
    if (sending := moving.any(axis=(0, 2))).any():
        starts = starts[sending]
    chosen = starts[spread(starts.size, round(MAX_PROBE_SECONDS / _PIECE_SECONDS))]

    spans: list[Span] = []
    for start in chosen.tolist():
        follows_on = spans and spans[-1][1] == start
        spans.append((spans.pop()[0] if follows_on else start, start + length))
    return spans


def _excerpt(recording: Recording, rows: list[int], spans: list[Span]) -> Recording:
    """These spans of these rows, with a break at every cut."""
    known = np.array(recording.breaks, np.intp)
    breaks, length = [], 0
    for start, stop in spans:
        breaks += [length, *(known[(start < known) & (known < stop)] - start + length).tolist()]
        length += stop - start
    note = (
        f"The recording lasts {recording.seconds:.0f} s, so {length / recording.sfreq:.0f} s from "
        "all along it were used. A shorter one is enough."
    )
    return replace(
        recording,
        samples=np.hstack([recording.samples[rows, start:stop] for start, stop in spans]),
        channels=tuple(recording.channels[row] for row in rows),
        breaks=tuple(breaks[1:]),
        lost_seconds=recording.lost_seconds * length / recording.samples.shape[1],
        warnings=(*recording.warnings, note),
    )
