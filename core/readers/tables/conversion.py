"""A table of numbers as a `Recording`."""

import numpy as np

from core.common.arrays import FloatArray
from core.readers.common.draft import Draft
from core.readers.common.status import StatusColumns
from core.readers.common.timeline import Timeline
from core.readers.tables import headsets
from core.readers.tables.roles import roles_of
from core.readers.tables.table import Table
from core.signal.recording import Hints, Recording

_DAY, _HOUR = 86_400, 3600
_TRANSIENT_MICROVOLTS = 1000
_TRANSIENT_BLOCK = 64
_LONGEST_TRANSIENT = 10.0
_NOTION_SFREQ = 250


def read_table(table: Table, hints: Hints, format: str, sfreq: float | None = None) -> Recording:
    layout = headsets.recognise(table, hints)
    roles = roles_of(table, layout)
    format, seen = (layout.format, layout.device) if layout else (format, None)
    draft = Draft(format, roles.columns, hints, seen)
    status = StatusColumns([column.label for column in roles.columns], draft.eeg.names)
    others = [
        i for i in dict.fromkeys((roles.time, roles.counter, *status.indexes)) if i is not None
    ]
    samples, beside = table.read(draft.eeg.indexes, others)
    rows = _rows_with_signal(samples, draft)
    samples, readings = samples[:, rows], dict(zip(others, beside[:, rows], strict=True))

    stamps = None if roles.time is None else readings[roles.time]
    if stamps is not None and roles.time in table.clock_columns:
        _unwrap_clock(stamps)
    counter = None if roles.counter is None else readings[roles.counter]
    timeline = Timeline(draft, samples.shape[1], stamps, counter, tick=roles.tick)
    gaps = timeline.settle(sfreq or roles.sfreq)

    status.blank_lost(samples, readings, draft.notes)
    device = draft.device.name if draft.device else None
    if device == "unicorn":
        _blank_start_up(samples, draft)
    if device == "neurosity" and draft.sfreq == _NOTION_SFREQ and not hints.channel_names:
        draft.notes.warn("250 Hz suggests a Notion, whose sites differ from the Crown's.")
    return draft.finish(samples, gaps, status.without_contact(readings))


def _rows_with_signal(samples: FloatArray, draft: Draft) -> slice:
    """All but empty rows at either end, and the zeros that OpenBCI's GUI 5 starts with."""
    filled = np.flatnonzero(~np.isnan(np.fmax.reduce(samples, axis=0)))
    if filled.size < 2:
        return slice(None)
    start, end = int(filled[0]), int(filled[-1]) + 1
    if draft.device and not samples[:, start].any() and samples[:, start + 1].any():
        draft.notes.assume("The first row, all zeros, was dropped.")
        start += 1
    return slice(start, end)


def _unwrap_clock(seconds: FloatArray) -> None:
    """Carry times of day past midnight, and minutes and seconds past the hour."""
    known = np.isfinite(seconds)
    if known.any():
        period = _HOUR if seconds[known].max() < _HOUR else _DAY
        seconds[known] += period * np.cumsum(np.diff(seconds[known], prepend=0) < -0.9 * period)


def _blank_start_up(samples: FloatArray, draft: Draft) -> None:
    """The Unicorn's filters ring at tens of millivolts for seconds after it starts."""
    n_blocks = samples.shape[1] // _TRANSIENT_BLOCK
    if n_blocks < 2:
        return
    blocks = samples[:, : n_blocks * _TRANSIENT_BLOCK].reshape(len(samples), n_blocks, -1)
    swings = np.nan_to_num(np.median(np.ptp(blocks, axis=2), axis=0))
    settled = swings <= max(_TRANSIENT_MICROVOLTS, 3 * np.median(swings))
    length = min(int(np.argmax(settled)) * _TRANSIENT_BLOCK, int(_LONGEST_TRANSIENT * draft.sfreq))
    if length:
        samples[:, :length] = np.nan
        draft.notes.warn(
            f"The first {length / draft.sfreq:.1f} s, a start-up transient, were left out."
        )
