"""What the raw samples show before any filter smears it: gaps, dead channels and jolts."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from ..common.arrays import FloatArray
from ..common.numerics import take_rows
from .bad_channels import max_bad_channels
from .quality import ChannelState
from .recording import Recording

MIN_STRETCH_SECONDS = 0.5

_BLOCK_SECONDS = 0.25
_HELD_SECONDS = 0.04
_HELD_SAMPLES = 6
_LARGEST_MICROVOLTS = 1e13  # beyond any offset in any wrong unit, and safe to square in float32
_FAULTY_SHARE = 1 / 3  # a channel that would cost more of the recording than this is given up
_CYTON_RAIL_MICROVOLTS = 187_500.0
_RAILED_LEVEL_MICROVOLTS = 100_000.0
_JOLT_MICROVOLTS = 1500.0  # in one channel
_JUMP_MICROVOLTS = 700.0  # in most channels at once
_GROUP_SAMPLES = 2**21

Indexes = NDArray[np.intp]
Mask = NDArray[np.bool_]
Span = tuple[int, int]
"""Start and stop, in samples."""


@dataclass(frozen=True)
class Screening:
    stretches: list[Span]
    """Each unbroken stretch that is worth filtering."""
    faults: dict[int, ChannelState]
    """By position in the chosen rows."""
    gap_seconds: float
    """Samples that are missing, or only repeat the one before."""
    fragment_seconds: float
    """Signal between gaps that is too short to use."""
    artefact_seconds: float


def screen(recording: Recording, rows: Indexes) -> Screening:
    sfreq, n_samples = recording.sfreq, recording.samples.shape[1]
    present, faults = _arrived_samples(recording, rows)
    if recording.no_contact:
        for row, index in enumerate(rows.tolist()):
            if recording.channels[index] in recording.no_contact:
                faults[row] = ChannelState.NO_CONTACT
    arrived, runs = int(np.count_nonzero(present)), _runs(present, recording.breaks, sfreq)
    if not runs:
        return Screening([], faults, recording.seconds - arrived / sfreq, arrived / sfreq, 0.0)

    blocks = _blocks(runs, sfreq)
    # Reaching back one sample, inside a run, shows a step that falls between two blocks.
    run_starts = {start for start, _ in runs}
    reaching_back = [(start if start in run_starts else start - 1, stop) for start, stop in blocks]
    low, high = _block_extremes(recording, rows, reaching_back)
    faults = _dead_channels(low, high) | faults
    spoiled, unsteady = _artefacts(high - low, list(faults))
    faults |= dict.fromkeys(unsteady, ChannelState.NOISY)

    stretches = runs
    if spoiled.any():
        usable = _covered(np.array(blocks)[~spoiled], n_samples)
        stretches = _runs(usable, list(run_starts), sfreq)
    return Screening(
        stretches,
        faults,
        gap_seconds=(n_samples - arrived - _padding(recording, rows, present)) / sfreq,
        fragment_seconds=(arrived - total_length(runs)) / sfreq,
        artefact_seconds=(total_length(runs) - total_length(stretches)) / sfreq,
    )


def total_length(spans: Sequence[Span]) -> int:
    return sum(stop - start for start, stop in spans)


def row_groups(n_rows: int, n_samples: int) -> Iterator[slice]:
    """Rows in groups small enough that working copies of a long recording stay small."""
    size = max(1, _GROUP_SAMPLES // max(1, n_samples))
    return (slice(first, first + size) for first in range(0, n_rows, size))


def _arrived_samples(recording: Recording, rows: Indexes) -> tuple[Mask, dict[int, ChannelState]]:
    """The samples that arrived, and the channels that are absent or constant."""
    n_samples = recording.samples.shape[1]
    if not n_samples:
        return np.zeros(0, bool), {}
    moving = np.zeros(n_samples, bool)
    faults: dict[int, ChannelState] = {}
    holes: dict[int, Mask] = {}
    for group in row_groups(rows.size, n_samples):
        samples = take_rows(recording.samples, rows[group])
        changed = samples[:, 1:] != samples[:, :-1]
        extremes = zip(samples.min(axis=1).tolist(), samples.max(axis=1).tolist(), strict=True)
        for row, (low, high) in enumerate(extremes):
            if not -_LARGEST_MICROVOLTS < low <= high < _LARGEST_MICROVOLTS:
                valid = np.abs(samples[row]) < _LARGEST_MICROVOLTS
                changed[row] &= valid[1:] | valid[:-1]
                holes[group.start + row] = ~valid
            elif low == high:
                faults[group.start + row] = _constant_state(high)
        moving[1:] |= changed.any(axis=0)

    present = ~_held(moving, recording.sfreq)
    if not holes and not present.any():
        return present, dict.fromkeys(range(rows.size), ChannelState.FLAT) | faults
    absent = _absent_channels(holes, rows.size, recording.sfreq)
    for row in holes.keys() - absent:
        present &= ~holes[row]
    return present, faults | dict.fromkeys(absent, ChannelState.MISSING)


def _held(moving: Mask, sfreq: float) -> Mask:
    """Where every channel repeats its value: padding, or a stream that has stalled."""
    if np.count_nonzero(moving) > moving.size - _HELD_SAMPLES:
        return np.zeros(moving.size, bool)
    changes = np.flatnonzero(moving[1:]) + 1
    lengths = np.diff(changes, prepend=0, append=moving.size)
    return np.repeat(lengths >= max(_HELD_SAMPLES, _HELD_SECONDS * sfreq), lengths)


def _padding(recording: Recording, rows: Indexes, present: Mask) -> int:
    """Constant samples that fill up a file's last record. They were never lost."""
    length = int(present[::-1].argmax())
    is_padding = 0 < length <= recording.sfreq and np.isfinite(recording.samples[rows, -1]).any()
    return length if is_padding else 0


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


def _runs(mask: Mask, breaks: Sequence[int], sfreq: float) -> list[Span]:
    """The long enough runs of True that hold no break."""
    shortest = MIN_STRETCH_SECONDS * sfreq
    if not breaks and np.count_nonzero(mask) == mask.size >= shortest:
        return [(0, mask.size)]
    is_edge = np.ones(mask.size + 1, bool)
    is_edge[1:-1] = mask[1:] != mask[:-1]
    is_edge.put(np.array(breaks, np.intp), True, mode="clip")
    [edges] = is_edge.nonzero()
    starts, stops = edges[:-1], edges[1:]
    keep = mask[starts] & (stops - starts >= shortest)
    return list(zip(starts[keep].tolist(), stops[keep].tolist(), strict=True))


def _covered(spans: Indexes, n_samples: int) -> Mask:
    steps = np.zeros(n_samples + 1, np.int8)
    steps[spans[:, 0]] += 1
    steps[spans[:, 1]] -= 1
    return steps[:-1].cumsum(dtype=np.int8) > 0


def _blocks(runs: list[Span], sfreq: float) -> list[Span]:
    """Each run cut into equal blocks of about a quarter second."""
    blocks: list[Span] = []
    for start, stop in runs:
        count = int((stop - start) / (_BLOCK_SECONDS * sfreq))
        blocks += pairwise([start + (stop - start) * k // count for k in range(count + 1)])
    return blocks


def _block_extremes(
    recording: Recording, rows: Indexes, blocks: list[Span]
) -> tuple[FloatArray, FloatArray]:
    """Lowest and highest value, (n_rows, n_blocks); zero for both in a block with a hole."""
    bounds = np.ravel(blocks)
    edges, end = bounds[:-1], int(bounds[-1])
    low, high = extremes = np.empty((2, rows.size, len(blocks)))
    for group in row_groups(rows.size, end):
        samples = take_rows(recording.samples[:, :end], rows[group])
        low[group] = np.minimum.reduceat(samples, edges, axis=1)[:, ::2]
        high[group] = np.maximum.reduceat(samples, edges, axis=1)[:, ::2]
    size = np.abs(extremes)
    if not size.max() < _LARGEST_MICROVOLTS:
        extremes[:, ~(size < _LARGEST_MICROVOLTS).all(axis=0)] = 0
    return low, high


def _dead_channels(low: FloatArray, high: FloatArray) -> dict[int, ChannelState]:
    lowest, highest = low.min(axis=1, keepdims=True), high.max(axis=1, keepdims=True)
    n_blocks, still = low.shape[1], low == high
    clipped = (low == lowest) | (high == highest)
    # Two blocks hold the extremes in any signal, and each may share them with its neighbour.
    railed = clipped.sum(axis=1) > 5 + 0.1 * n_blocks
    if max(-lowest.min(), highest.max()) > _RAILED_LEVEL_MICROVOLTS:
        # A railed Cyton channel still jitters, so it is known by its level.
        nearest_zero = np.minimum(np.abs(low), np.abs(high))
        on_rail = np.abs(nearest_zero / _CYTON_RAIL_MICROVOLTS - 1) < 1e-3
        railed |= on_rail.sum(axis=1) > n_blocks / 2
    faults = dict.fromkeys(railed.nonzero()[0].tolist(), ChannelState.RAILED)
    for row, n_still in enumerate(still.sum(axis=1).tolist()):
        if n_still > _FAULTY_SHARE * n_blocks:
            faults[row] = _constant_state(np.median(high[row, still[row]]))
    return faults


def _constant_state(level: float) -> ChannelState:
    return ChannelState.RAILED if abs(level) > _RAILED_LEVEL_MICROVOLTS else ChannelState.FLAT


def _artefacts(swing: FloatArray, dead: list[int]) -> tuple[Mask, list[int]]:
    """The blocks that swing further than any blink, and the channels that do so too often.

    Swings are measured from each channel's calm ones, so that hum and gain do not count.
    """
    n_alive, n_blocks = len(swing) - len(dead), swing.shape[1]
    for row in dead:
        swing[row] = 0
    if swing.max() < _JUMP_MICROVOLTS:
        return np.zeros(n_blocks, bool), []
    calm = np.partition(swing, n_blocks // 4, axis=1)[:, n_blocks // 4, None]
    jumps = (swing > calm + _JUMP_MICROVOLTS) & (swing > 6 * calm)
    # On a forehead band every channel shows a blink, so two channels are never a majority.
    widespread = jumps.sum(axis=0) > max(2, n_alive // 2)
    jolts = (swing > calm + _JOLT_MICROVOLTS) & (swing > 4 * calm)
    own_share = (jolts & ~widespread).sum(axis=1) / n_blocks
    # Scattered jolts cost twice their length, so spare channels are given up sooner than time.
    unsteady = own_share > _FAULTY_SHARE / 2
    if unsteady.sum() + len(dead) > max_bad_channels(len(swing)):
        unsteady = own_share > _FAULTY_SHARE
    if unsteady.sum() > n_alive // 2:  # the person moved; no electrode is to blame
        unsteady[:] = False
    return widespread | jolts[~unsteady].any(axis=0), np.flatnonzero(unsteady).tolist()
