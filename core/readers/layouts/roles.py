"""What each column of a table is for: EEG, time, a counter or something else."""

import re
from dataclasses import dataclass

import numpy as np

from ...signal.electrodes import canonical_name, channel_number
from ..channels.columns import Column
from ..common.units import parse_unit, split_unit
from ..tables.people import person_columns
from ..tables.table import Table
from ..timing.clock import epoch_tick
from .layout import Layout, is_ramp

_TIME = re.compile(r"time|^(?:t|s|ms|secs?|seconds?|millis\w*|latency)(?![a-z\d])|^t_", re.I)
_COUNTER = re.compile(r"counter|index|unnamed|packa?[gk]e|sample[ _]?(?:count|n|id|$)", re.I)
_OF_EVENTS = re.compile(r"marker|event|trial|stim|delta|duration|reaction|response", re.I)
_TIME_UNITS = (
    (1e-3, re.compile(r"(?<![a-z])(?:ms|msecs?|millis\w*)(?![a-z])", re.I)),
    (1e-6, re.compile(r"(?<![a-z])(?:[uµμ]s|micros\w*)(?![a-z])", re.I)),
    (1.0, re.compile(r"(?<![a-z])(?:s|secs?|seconds?)(?![a-z])", re.I)),
)
_STATED_RATES = (
    re.compile(r"sampling rate:[\w;]*?eeg_(\d+)()", re.I),
    re.compile(
        r"\b(?:sampl(?:ing|e)[ _-]?(?:rate|freq\w*)|sampling(?=:)|sfreq|srate|fs|time(?=:\d+hz))"
        r"(?:\s?[(\[]hz[)\]])?[\s:=,;\"]{1,8}(\d+(?:[.,]\d+)?)\s?(k?)(?:hz|(?![a-z\d]))",
        re.I,
    ),
)
_STATED_UNIT = re.compile(r"\bunits?[ \t\"]*[:=,;\t][ \t\"]*([^\s,;\"]+)", re.I)


@dataclass(frozen=True)
class Roles:
    columns: list[Column]
    time: int | None
    tick: float | None
    """The unit of the time column in seconds, where it is stated."""
    counter: int | None
    sfreq: float | None


def roles_of(table: Table, layout: Layout | None) -> Roles:
    if layout and layout.eeg:
        columns = [
            Column(layout.labels.get(i, ""), layout.unit, i in layout.eeg)
            for i in range(len(table.labels))
        ]
        return Roles(
            columns,
            layout.time,
            _tick(table, layout.time),
            layout.counter,
            layout.sfreq or _rate(table),
        )
    ramps = [i for i in _edge_columns(table) if _is_axis(table, i)]
    times = [i for i in _labelled(table, _TIME) if np.isfinite(table.head[:, i]).any()]
    counters = _labelled(table, _COUNTER)[::-1]  # the device's own comes after a pandas index
    people = person_columns(table.labels)
    for index in ramps:
        if index not in (*times, *counters):
            counts = 2 * np.sum(np.diff(table.head[:, index]) == 1) > len(table.head)
            (counters if counts or index in people else times).append(index)
    stated = _STATED_UNIT.search(table.preamble)
    default_unit = (stated and parse_unit(stated[1])) or (layout.unit if layout else "")
    columns = []
    for index, heading in enumerate(table.labels):
        label, unit = split_unit(heading)
        is_other = index in (*times, *counters, *people) or _holds_no_signal(table, index, label)
        if layout and layout.names_sites:
            is_other = not canonical_name(label)
        columns.append(Column(label, unit or default_unit, False if is_other else None))
    time = next(iter(times), None)
    return Roles(columns, time, _tick(table, time), next(iter(counters), None), _rate(table))


def _labelled(table: Table, pattern: re.Pattern[str]) -> list[int]:
    return [
        index
        for index, label in enumerate(table.labels)
        if pattern.search(label) and not _OF_EVENTS.search(label) and not _names_eeg(label)
    ]


def _names_eeg(heading: str) -> bool:
    label = split_unit(heading)[0]
    return bool(canonical_name(label)) or (
        channel_number(label) is not None and not label.isdigit()
    )


def _edge_columns(table: Table) -> list[int]:
    """Where programs put an index or the time."""
    width = len(table.labels)
    edges = sorted({0, 1, width - 2, width - 1} & set(range(width))) if width > 1 else []
    return [i for i in edges if not _names_eeg(table.labels[i])]


def _is_axis(table: Table, index: int) -> bool:
    column = table.head[:, index]
    is_date = epoch_tick(column[-1]) is not None and 0 <= column[-1] / column[0] - 1 < 1e-5
    return index in table.clock_columns or is_date or is_ramp(column)


def _holds_no_signal(table: Table, index: int, label: str) -> bool:
    if _names_eeg(label):
        return False
    unheaded = not label and any(table.labels)
    return unheaded or index in table.text_columns or not np.isfinite(table.head[:, index]).any()


def _tick(table: Table, time: int | None) -> float | None:
    if time is None:
        return None
    if time in table.clock_columns:
        return 1.0
    return next((tick for tick, unit in _TIME_UNITS if unit.search(table.labels[time])), None)


def _rate(table: Table) -> float | None:
    for pattern in _STATED_RATES:
        if match := pattern.search(table.preamble):
            return float(match[1].replace(",", ".")) * (1000 if match[2] else 1) or None
    return None
