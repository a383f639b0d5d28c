"""Which of a file's signals are EEG, by their labels, types, units and rates."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from ...signal import electrodes
from ...signal.electrodes import canonical_name, tidy
from ...signal.quality import listed
from ..common.notes import Notes
from ..common.units import parse_unit
from .labels import (
    is_numbered,
    is_other_signal,
    is_spare_input,
    may_be_electrode,
)

_BIOSEMI_EXTERNAL = re.compile(r"EXG\s?[1-8]", re.I)
_SAYS_EEG = re.compile(r"EEG[ _]\w{1,4}(?:-\w+)?", re.I)
_SMALLEST_CAP = 4


class Column(NamedTuple):
    """One signal as its file describes it."""

    label: str
    unit: str = ""
    is_eeg: bool | None = None
    """None where the file gives no type."""
    rate: float = 0.0
    """Where signals can differ in rate: any measure of it."""

    @property
    def says_eeg(self) -> bool:
        return bool(self.is_eeg or _SAYS_EEG.fullmatch(self.label))

    @property
    def is_unknown(self) -> bool:
        """Whether nothing says what it is, once it has been left out."""
        is_external = _BIOSEMI_EXTERNAL.fullmatch(self.label) or self.label in electrodes.EAR_SITES
        is_other = is_external or is_other_signal(self.label) or is_spare_input(self.label)
        return self.is_eeg is not False and not is_other


def eeg_columns(columns: Sequence[Column], legacy: bool, notes: Notes) -> list[int]:
    return at_one_rate(_in_volts(_by_label(columns, legacy), columns), columns, notes)


def at_one_rate(indexes: list[int], columns: Sequence[Column], notes: Notes) -> list[int]:
    rates = [columns[i].rate for i in indexes]
    if len(set(rates)) < 2:
        return indexes
    usual = max(set(rates), key=lambda rate: (rates.count(rate), rate))
    odd = [tidy(columns[i].label) for i in indexes if columns[i].rate != usual]
    notes.warn(f"Left out, being sampled at another rate than the rest: {listed(odd)}.")
    return [i for i in indexes if columns[i].rate == usual]


def _by_label(columns: Sequence[Column], legacy: bool) -> list[int]:
    """Sites, with the rest of their cap; else whatever is not known to be something else."""
    labels = [column.label for column in columns]
    possible = [
        i
        for i, column in enumerate(columns)
        if column.is_eeg is not False and not is_other_signal(column.label, legacy)
    ]
    find_pins = electrodes.biosemi_pins if legacy else electrodes.pin_names
    pins = find_pins([labels[i] for i in possible])
    sites = {i for i in possible if labels[i] in pins or canonical_name(labels[i])}
    externals = {i for i in possible if _BIOSEMI_EXTERNAL.fullmatch(labels[i])}
    if sites and externals:
        # Beside BioSemi's external inputs, a mastoid is one of those and not part of the cap.
        ears = {
            i for i in sites if labels[i] not in pins and labels[i].upper() in electrodes.EAR_SITES
        }
        sites -= ears
        possible = [i for i in possible if i not in externals | ears]
    numbered = {i for i in possible if is_numbered(labels[i])}
    typed = {i for i in possible if columns[i].says_eeg}
    chosen = sites | typed | (numbered if len(numbered) > len(sites) else set())
    if sites and not legacy:
        others = {i: labels[i] for i in possible if i not in sites}
        spare = {i for i, label in others.items() if is_spare_input(label)}
        chosen = (chosen - spare if len(sites) > len(spare) else chosen) | _cap(others, len(sites))
    return sorted(chosen) or possible


def _cap(labels: dict[int, str], n_sites: int) -> set[int]:
    """The electrodes of a cap of which only a few happen to lie on named sites."""
    short = {i for i, label in labels.items() if may_be_electrode(label)}
    n_counted = sum(any(map(str.isdigit, labels[i])) for i in short)
    return short if n_counted >= max(n_sites, _SMALLEST_CAP) else set()


def _in_volts(indexes: list[int], columns: Sequence[Column]) -> list[int]:
    """Among voltages, a signal in another unit is not EEG. Alone, its unit is merely mangled."""
    if not any(parse_unit(columns[i].unit) for i in indexes):
        return indexes
    return [i for i in indexes if parse_unit(columns[i].unit) or not columns[i].unit.strip()]
