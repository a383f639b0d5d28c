"""Deterministic ways to take a bounded part of frames or signal."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..common.arrays import FloatArray
from .clean_signal import SFREQ, CleanSignal

_PIECE_SECONDS = 10


def spread(n: int, limit: int) -> list[int]:
    """At most `limit` of range(n), evenly spaced, with the first and the last."""
    if n <= limit:
        return list(range(n))
    return np.linspace(0, n - 1, limit).round().astype(int).tolist()


def covering_starts(total: int, size: int, hop: int) -> list[int]:
    """Starts of windows, about `hop` apart, from the very beginning to the very end."""
    hops = round((total - size) / hop)
    return [round(k * ((total - size) / max(hops, 1))) for k in range(hops + 1)]


def evenly(frames: FloatArray, limit: int) -> FloatArray:
    return frames if len(frames) <= limit else frames[spread(len(frames), limit)]


def between(signal: CleanSignal, start: float, stop: float) -> CleanSignal:
    """The part from `start` to `stop`, counted in usable seconds."""
    first, last = round(start * SFREQ), round(stop * SFREQ)
    parts = []
    for segment in signal.segments:
        if first < segment.shape[1] and last > 0:
            parts.append(segment[:, max(first, 0) : last])
        first, last = first - segment.shape[1], last - segment.shape[1]
    return replace(signal, segments=tuple(parts))


def shorten(signal: CleanSignal, seconds: float) -> CleanSignal:
    """At most `seconds` of the signal, in pieces from all along it."""
    if signal.seconds <= seconds:
        return signal
    n_pieces = max(1, int(seconds // _PIECE_SECONDS))
    length = seconds / n_pieces
    starts = np.linspace(0, signal.seconds - length, n_pieces)
    pieces = [between(signal, start, start + length) for start in starts]
    return replace(signal, segments=tuple(part for piece in pieces for part in piece.segments))


def share_seconds(signals: Sequence[CleanSignal], seconds: float) -> list[CleanSignal]:
    """Shorten the longest signals until together they last at most `seconds`."""
    longest = seconds
    for rank, length in enumerate(sorted(signal.seconds for signal in signals)):
        longest = seconds / (len(signals) - rank)
        if length > longest:
            break
        seconds -= length
    return [shorten(signal, longest) for signal in signals]
