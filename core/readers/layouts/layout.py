"""A program's column layout, and the tests on columns by which one is recognised."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from ...common.arrays import FloatArray
from ..common.devices import Device
from ..tables.table import Table
from ..timing.clock import epoch_tick
from ..timing.counters import counter_losses


@dataclass(frozen=True)
class Layout:
    format: str
    device: Device
    eeg: Sequence[int] | None = None
    """None where the headings say."""
    counter: int | None = None
    time: int | None = None
    labels: dict[int, str] = field(default_factory=dict)
    names_sites: bool = False
    """Whether every EEG column is headed by its site, so that no other can be one."""
    mixes_sensors: bool = False
    """Whether other sensors have rows of their own among those of the EEG."""
    unit: str = "uV"
    sfreq: float | None = None
    assumptions: tuple[str, ...] = ()


def date_tick(table: Table, column: int) -> float | None:
    """Seconds per unit, if the column holds dates counted from 1970."""
    return epoch_tick(float(np.fmax.reduce(table.head[:, column])))


def is_whole(values: FloatArray) -> bool:
    known = values[np.isfinite(values)]
    return bool((known == np.round(known)).all())


def counts(column: FloatArray) -> bool:
    values = column[np.isfinite(column)]
    if not is_whole(values) or counter_losses(values) is None:
        return False
    steps = np.diff(values)
    return bool(np.isin(steps, (0, 1, 2)).mean() > 0.8 and np.mean(steps < 0) < 0.1)


def is_ramp(column: FloatArray) -> bool:
    """Whether a column counts rows or time, as no EEG does."""
    steps = np.diff(column[np.isfinite(column)])
    if steps.size < 8:
        return False
    usual = np.median(steps)
    steady = usual > 0 and np.mean(np.abs(steps - usual) <= 0.51 * usual) >= 0.9
    by_packet = np.mean(steps < 0) < 0.02 and 0.3 < np.mean(steps == 0) < 0.96
    return bool(steady or by_packet)
