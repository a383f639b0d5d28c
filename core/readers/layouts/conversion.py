"""A table of numbers as a `Recording`."""

from collections.abc import Sequence

import numpy as np

from ...common.arrays import FloatArray
from ...common.errors import InvalidRequest
from ...signal.recording import Hints, Recording
from ..common.status import StatusColumns
from ..draft import Draft
from ..tables.people import check_one_person, person_columns
from ..tables.table import Table
from ..timing.timeline import Timeline, rate_and_gaps
from . import headsets
from .layout import Layout
from .roles import roles_of

_DAY, _HOUR = 86_400, 3600
_TRANSIENT_MICROVOLTS = 1000
_TRANSIENT_BLOCK = 64
_LONGEST_TRANSIENT = 10.0
_NOTION_SFREQ = 250


def read_table(
    table: Table,
    hints: Hints,
    format: str,
    sfreq: float | None = None,
    *,
    layout: Layout | None = None,
    pauses: Sequence[int] = (),
) -> Recording:
    """`sfreq`, `layout` and the rows after `pauses` are what the file tells beside the table."""
    layout = layout or headsets.recognise(table, hints)
    roles = roles_of(table, layout)
    if layout:
        _check_device(layout, hints)
    format, detected = (layout.format, layout.device) if layout else (format, None)
    draft = Draft(format, roles.columns, hints, detected)
    draft.notes.assumptions += layout.assumptions if layout else ()
    status = StatusColumns([column.label for column in roles.columns], draft.eeg.names)
    people = person_columns(table.labels)
    wanted = (roles.time, roles.counter, *status.indexes, *people)
    others = [i for i in dict.fromkeys(wanted) if i is not None]
    samples, beside = table.read(draft.eeg.indexes, others)
    for index in people:
        check_one_person(table.labels[index], beside[others.index(index)], draft.notes)
    rows = _rows_with_signal(samples, draft)
    samples, beside = samples[:, rows], beside[:, rows]
    is_mixed = (layout and layout.mixes_sensors) or _has_rows_of_other_sensors(
        table, draft.eeg.indexes
    )
    if is_mixed and roles.time is not None:
        filled = ~np.isnan(samples).all(axis=0)
        samples, beside = samples[:, filled], beside[:, filled]
        draft.notes.assume("Rows without EEG belong to other sensors, and were left out.")
    readings = dict(zip(others, beside, strict=True))

    stamps = None if roles.time is None else readings[roles.time]
    if stamps is not None and roles.time in table.clock_columns:
        _unwrap_clock(stamps)
    counter = None if roles.counter is None else readings[roles.counter]
    period = draft.device.counter_period if draft.device else None
    timeline = Timeline(stamps, counter, period=period, tick=roles.tick, live=bool(draft.device))
    gaps = rate_and_gaps(draft, timeline, samples.shape[1], sfreq or roles.sfreq)

    status.blank_lost(samples, readings, draft.notes)
    device = draft.device.name if draft.device else None
    if device == "unicorn":
        _blank_start_up(samples, draft)
    if (
        device == "neurosity"
        and draft.sfreq == _NOTION_SFREQ
        and not (hints.channel_names or any(table.labels))
    ):
        draft.notes.warn("250 Hz suggests a Notion, whose sites differ from the Crown's.")
    gaps = {at - (rows.start or 0): 0.0 for at in pauses} | dict(gaps)
    return draft.finish(samples, gaps, status.without_contact(readings))


def _check_device(layout: Layout, hints: Hints) -> None:
    if hints.device and hints.device != layout.device.name:
        raise InvalidRequest(
            f"The file has the layout of {layout.format} for the {layout.device.name}, which "
            f"contradicts `device={hints.device}`. Correct the hint or leave it out."
        )


def _has_rows_of_other_sensors(table: Table, eeg: Sequence[int]) -> bool:
    """Whether some column has its values only in rows without EEG. Else those are lost samples."""
    known = np.isfinite(table.head)
    has_eeg = known[:, eeg].any(axis=1)
    return bool(has_eeg.any() and (known[~has_eeg].any(axis=0) & ~known[has_eeg].any(axis=0)).any())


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
