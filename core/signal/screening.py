"""What the raw samples show before any filter smears it: gaps, dead channels and jolts."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from core.arrays import FloatArray
from core.recording import Recording
from core.signal.quality import ChannelState

MIN_STRETCH_SECONDS = 0.5

_BLOCK_SECONDS = 0.25
_HELD_SECONDS = 0.04
_HELD_SAMPLES = 6
_LARGEST_MICROVOLTS = 1e13  # beyond any offset in any wrong unit, and safe to square in float32
_FAULTY_SHARE = 1 / 3  # a channel that would cost more of the recording than this is given up
_CYTON_RAIL_MICROVOLTS = 187_500.0
_RAILED_LEVEL_MICROVOLTS = 100_000.0
_GROUP_SAMPLES = 2**21

Indexes = NDArray[np.intp]
Mask = NDArray[np.bool_]


@dataclass(frozen=True)
class Screening:
    stretches: list[tuple[int, int]]
    """Start and stop of each unbroken stretch that is worth filtering."""
    faults: dict[int, ChannelState]
    """By position in the chosen rows."""
    gap_seconds: float
    """Samples that are missing, or only repeat the one before."""
    fragment_seconds: float
    """Signal between gaps that is too short to use."""
    artefact_seconds: float


def screen(recording: Recording, rows: Indexes) -> Screening:
    sfreq, n_samples = recording.sfreq, recording.samples.shape[1]
    present, faults = _presence(recording, rows)
    starts, stops = _runs(present, np.array(recording.breaks, np.intp), sfreq)
    if not starts.size:
        fragments = present.sum() / sfreq
        return Screening([], faults, recording.seconds - fragments, fragments, 0.0)

    block_starts, block_stops = _blocks(starts, stops, sfreq)
    low, high = _block_extremes(recording, rows, block_starts, block_stops)
    faults = _dead_channels(low, high) | faults
    alive = np.delete(np.arange(rows.size), list(faults))
    jolts, widespread = _jolts(high[alive] - low[alive])
    unsteady = jolts[:, ~widespread].sum(axis=1) > _FAULTY_SHARE * widespread.size
    if unsteady.mean() <= 0.5 if alive.size else False:
        faults |= dict.fromkeys(alive[unsteady].tolist(), ChannelState.NOISY)
        jolts = jolts[~unsteady]
    spoiled = widespread | jolts.any(axis=0)

    usable = np.zeros(n_samples, bool)
    usable[_expand(starts, stops, n_samples)] = True
    usable[_expand(block_starts[spoiled], block_stops[spoiled], n_samples)] = False
    kept_starts, kept_stops = _runs(usable, starts, sfreq)
    unbroken, kept = (stops - starts).sum(), (kept_stops - kept_starts).sum()
    return Screening(
        list(zip(kept_starts.tolist(), kept_stops.tolist(), strict=True)),
        faults,
        gap_seconds=float(n_samples - present.sum()) / sfreq,
        fragment_seconds=float(present.sum() - unbroken) / sfreq,
        artefact_seconds=float(unbroken - kept) / sfreq,
    )


def row_groups(n_rows: int, n_samples: int) -> Iterator[slice]:
    """Rows in groups small enough that working copies of a long recording stay small."""
    size = max(1, _GROUP_SAMPLES // max(1, n_samples))
    return (slice(first, first + size) for first in range(0, n_rows, size))


def _presence(recording: Recording, rows: Indexes) -> tuple[Mask, dict[int, ChannelState]]:
    """The samples that arrived, and the channels that are absent or constant."""
    n_samples = recording.samples.shape[1]
    if not n_samples:
        return np.zeros(0, bool), {}
    moving = np.zeros(n_samples, bool)
    faults: dict[int, ChannelState] = {}
    holes: dict[int, Mask] = {}
    for group in row_groups(rows.size, n_samples):
        samples = recording.samples[rows[group]]
        low, high = samples.min(axis=1), samples.max(axis=1)
        whole = (low > -_LARGEST_MICROVOLTS) & (high < _LARGEST_MICROVOLTS)
        changed = samples[:, 1:] != samples[:, :-1]
        for row in np.flatnonzero(~whole).tolist():
            holes[group.start + row] = ~(np.abs(samples[row]) < _LARGEST_MICROVOLTS)
            changed[row] &= ~holes[group.start + row][1:]
        for row in np.flatnonzero(whole & (low == high)).tolist():
            faults[group.start + row] = _constant_state(high[row])
        moving[1:] |= changed.any(axis=0)

    present = ~_held(moving, recording.sfreq)
    absent = _absent_channels(holes, rows.size, recording.sfreq)
    for row in holes.keys() - absent:
        present &= ~holes[row]
    return present, faults | dict.fromkeys(absent, ChannelState.MISSING)


def _held(moving: Mask, sfreq: float) -> Mask:
    """Where every channel repeats its value: padding, or a stream that has stalled."""
    changes = np.flatnonzero(moving[1:]) + 1
    lengths = np.diff(changes, prepend=0, append=moving.size)
    return np.repeat(lengths >= max(_HELD_SAMPLES, _HELD_SECONDS * sfreq), lengths)


def _absent_channels(holes: dict[int, Mask], n_rows: int, sfreq: float) -> set[int]:
    """Channels with so many holes of their own that cutting around them would leave little."""
    if not holes:
        return set()
    counts = np.zeros(next(iter(holes.values())).size, np.uint16)
    for mask in holes.values():
        counts += mask
    others_present = counts <= n_rows // 2
    grid = np.arange(0, counts.size, round(MIN_STRETCH_SECONDS * sfreq))
    return {
        row
        for row, mask in holes.items()
        if mask.all() or np.logical_or.reduceat(mask & others_present, grid).mean() > _FAULTY_SHARE
    }


def _runs(mask: Mask, breaks: Indexes, sfreq: float) -> tuple[Indexes, Indexes]:
    """Starts and stops of the long enough runs of True that hold no break."""
    changes = np.flatnonzero(mask[1:] != mask[:-1]) + 1
    edges = np.unique(np.concatenate([[0, mask.size], changes, breaks.clip(0, mask.size)]))
    starts, stops = edges[:-1], edges[1:]
    keep = mask[starts] & (stops - starts >= MIN_STRETCH_SECONDS * sfreq)
    return starts[keep], stops[keep]


def _expand(starts: Indexes, stops: Indexes, n_samples: int) -> Mask:
    steps = np.zeros(n_samples + 1, np.int8)
    steps[starts] += 1
    steps[stops] -= 1
    return steps[:-1].cumsum(dtype=np.int8) > 0


def _blocks(starts: Indexes, stops: Indexes, sfreq: float) -> tuple[Indexes, Indexes]:
    """Each run cut into equal blocks of about a quarter second."""
    counts = ((stops - starts) / (_BLOCK_SECONDS * sfreq)).astype(np.intp)
    start, length, count = (np.repeat(a, counts) for a in (starts, stops - starts, counts))
    index = np.arange(counts.sum()) - np.repeat(counts.cumsum() - counts, counts)
    return start + length * index // count, start + length * (index + 1) // count


def _block_extremes(
    recording: Recording, rows: Indexes, starts: Indexes, stops: Indexes
) -> tuple[FloatArray, FloatArray]:
    """Lowest and highest value, (n_rows, n_blocks); zero for both in a block with a hole."""
    # Reaching back one sample shows a step that falls between two blocks.
    joined = np.concatenate([[False], starts[1:] == stops[:-1]])
    edges = np.column_stack([starts - joined, stops]).ravel()[:-1]
    low, high = np.empty((2, rows.size, starts.size))
    for group in row_groups(rows.size, stops[-1]):
        samples = recording.samples[rows[group], : stops[-1]]
        low[group] = np.minimum.reduceat(samples, edges, axis=1)[:, ::2]
        high[group] = np.maximum.reduceat(samples, edges, axis=1)[:, ::2]
    whole = (low > -_LARGEST_MICROVOLTS) & (high < _LARGEST_MICROVOLTS)
    return np.where(whole, low, 0.0), np.where(whole, high, 0.0)


def _dead_channels(low: FloatArray, high: FloatArray) -> dict[int, ChannelState]:
    lowest, highest = low.min(axis=1, keepdims=True), high.max(axis=1, keepdims=True)
    still = low == high
    nearest_zero = np.minimum(np.abs(low), np.abs(high))
    # A railed Cyton channel still jitters, so it is known by its level.
    on_rail = np.abs(nearest_zero / _CYTON_RAIL_MICROVOLTS - 1) < 1e-3
    clipped = (low == lowest) | (high == highest)
    flat = still.mean(axis=1) > _FAULTY_SHARE
    # Two blocks hold the extremes in any signal, and each may share them with its neighbour.
    railed = (clipped.sum(axis=1) > 5 + 0.1 * low.shape[1]) | (on_rail.mean(axis=1) > 0.9)
    faults = dict.fromkeys(np.flatnonzero(railed).tolist(), ChannelState.RAILED)
    for row in np.flatnonzero(flat).tolist():
        faults[row] = _constant_state(np.median(high[row, still[row]]))
    return faults


def _constant_state(level: float) -> ChannelState:
    return ChannelState.RAILED if abs(level) > _RAILED_LEVEL_MICROVOLTS else ChannelState.FLAT


def _jolts(swing: FloatArray) -> tuple[Mask, Mask]:
    """Swings past any blink: by channel and block, and the blocks where most channels jump.

    Both are measured from the channel's calm swing, so that hum and gain do not count.
    """
    quartile = swing.shape[1] // 4
    calm = np.partition(swing, quartile, axis=1)[:, quartile, None]
    jolts = (swing > calm + 1500) & (swing > 4 * calm)
    jumps = (swing > calm + 700) & (swing > 6 * calm)
    # On a forehead band every channel shows a blink, so a majority there proves nothing.
    return jolts, jumps.sum(axis=0) > max(2, len(swing) // 2)
