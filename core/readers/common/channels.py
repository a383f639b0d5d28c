"""Which of a file's signals are EEG, and what each is called."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from core.common.errors import InvalidRequest, UnreadableRecording
from core.readers.common.devices import DEVICES, Device
from core.readers.common.notes import Notes
from core.readers.common.units import parse_unit
from core.signal import electrodes, limits
from core.signal.electrodes import canonical_name, layout_from, tidy
from core.signal.quality import listed
from core.signal.recording import Hints

_NOT_EEG = re.compile(
    r"e[ocmk]g|trig|marker|annot|status|count|time|stamp|accel|gyro|battery|index|event|stim"
    r"|interpol|valid|unnamed|quality|impedance|contact|packet|package"
    r"|delta|theta|alpha|beta|gamma|analog|digital|magnet|temp|resp|pleth|pulse|photic"
    r"|(?<![a-z])(?:aux|acc[xyz]?|trg|sti|mk|ref|reref|gnd|cms|drl|cq|rawcq|eq|hsi|pow|pm|mot|ppg"
    r"|gsr|eda|erg|spo|sao|hr|hl|veo|heo|loc|roc|dc|misc|meg|bip|other|label|class|target|id|t"
    r"|samples?|epoch|trial|condition|subject|session|date|seconds?|secs?|ms|skip|none)(?![a-z])"
    r"|^-$|^not used",
    re.I,
)
_BIOSEMI_EXTERNAL = re.compile(r"EXG\s?[1-8]", re.I)
_SAYS_EEG = re.compile(r"EEG[ _]\w{1,4}(?:-\w+)?", re.I)
_TYPED_WITH_ZERO = {"01": "O1", "02": "O2"}
_NET_ELECTRODE = re.compile(r"E\d{1,3}|pin-[A-H]\d{1,2}")


class Column(NamedTuple):
    """One signal as its file describes it."""

    label: str
    unit: str = ""
    is_eeg: bool | None = None
    """None where the file gives no type."""
    rate: float = 0.0
    """Where signals can differ in rate: any measure of it."""


@dataclass(frozen=True)
class Selection:
    indexes: tuple[int, ...]
    names: tuple[str, ...]
    units: tuple[str | None, ...]
    ignored: tuple[str, ...]
    assumptions: tuple[str, ...]
    warnings: tuple[str, ...]


def select_eeg(columns: Sequence[Column], hints: Hints, device: Device | None = None) -> Selection:
    """Choose and name the EEG columns. `device` is the one that the file's layout gives away."""
    limits.check_columns(len(columns))
    names = hints.channel_names or ()
    texts = [*names, *[column.label for column in columns], *[column.unit for column in columns]]
    short = max(map(len, texts), default=0) <= electrodes.MAX_LABEL_LENGTH
    select = _select if short else _select.__wrapped__  # keeps the cache small
    return select(tuple(columns), names, hints.device, device)


def is_other_signal(label: str) -> bool:
    """Whether a label says that its signal is not EEG."""
    return canonical_name(label) is None and _NOT_EEG.search(label) is not None


@lru_cache(maxsize=64)
def _select(
    columns: tuple[Column, ...], given: tuple[str, ...], hinted: str | None, device: Device | None
) -> Selection:
    notes = Notes()
    labels = [tidy(column.label) for column in columns]
    if sum(canonical_name(label) is not None for label in labels) > len(_TYPED_WITH_ZERO):
        labels = [_TYPED_WITH_ZERO.get(label, label) for label in labels]
    indexes = _at_one_rate(_in_volts(_by_label(columns, labels), columns), columns, notes)
    names = layout_from([labels[i] for i in indexes])
    if given:
        indexes, names = _apply_names(given, columns, indexes, names, notes)
    elif not any(map(canonical_name, names)):
        names = _apply_wiring(names, hinted, device, notes)
    if not indexes:
        raise UnreadableRecording(
            "The file holds no raw EEG, only other signals such as band powers, motion or "
            "markers. Export the raw EEG, or name its columns with `channel_names`."
        )
    limits.check_size(len(indexes), 0)
    _note_odd_names(names, notes)
    chosen = set(indexes)
    return Selection(
        tuple(indexes),
        names,
        tuple(parse_unit(columns[i].unit) for i in indexes),
        tuple(label or f"#{i}" for i, label in enumerate(labels) if i not in chosen),
        tuple(notes.assumptions),
        tuple(notes.warnings),
    )


def _by_label(columns: Sequence[Column], labels: list[str]) -> list[int]:
    """Sites first; else numbered channels; else whatever is not known to be something else."""
    possible = [
        i for i, c in enumerate(columns) if c.is_eeg is not False and not is_other_signal(labels[i])
    ]
    pins = electrodes.pin_names([labels[i] for i in possible])
    sites = {i for i in possible if labels[i] in pins or canonical_name(labels[i])}
    externals = {i for i in possible if _BIOSEMI_EXTERNAL.fullmatch(labels[i])}
    if sites and externals:
        # Beside BioSemi's external inputs, a mastoid is one of those and not part of the cap.
        ears = {
            i for i in sites if labels[i] not in pins and labels[i].upper() in electrodes.EAR_SITES
        }
        sites -= ears
        possible = [i for i in possible if i not in externals | ears]
    numbered = {i for i in possible if _is_numbered(labels[i])}
    typed = {i for i in possible if columns[i].is_eeg or _SAYS_EEG.fullmatch(labels[i])}
    chosen = sites | typed | (numbered if len(numbered) > len(sites) else set())
    return sorted(chosen) or possible


def _is_numbered(label: str) -> bool:
    return electrodes.channel_number(label) is not None or bool(_NET_ELECTRODE.fullmatch(label))


def _in_volts(indexes: list[int], columns: Sequence[Column]) -> list[int]:
    """Among voltages, a signal in another unit is not EEG. Alone, its unit is merely mangled."""
    if not any(parse_unit(columns[i].unit) for i in indexes):
        return indexes
    return [i for i in indexes if parse_unit(columns[i].unit) or not columns[i].unit.strip()]


def _at_one_rate(indexes: list[int], columns: Sequence[Column], notes: Notes) -> list[int]:
    rates = [columns[i].rate for i in indexes]
    if len(set(rates)) < 2:
        return indexes
    usual = max(set(rates), key=lambda rate: (rates.count(rate), rate))
    odd = [tidy(columns[i].label) for i in indexes if columns[i].rate != usual]
    notes.warn(f"Left out, being sampled at another rate than the rest: {listed(odd)}.")
    return [i for i in indexes if columns[i].rate == usual]


def _apply_names(
    given: tuple[str, ...],
    columns: Sequence[Column],
    indexes: list[int],
    own: tuple[str, ...],
    notes: Notes,
) -> tuple[list[int], tuple[str, ...]]:
    """`given` names the EEG columns, or else every column; `-` or `ECG` leaves one out."""
    if set(layout_from(given)) == set(own) and all(map(canonical_name, own)):
        if layout_from(given) != own:
            notes.warn(
                "`channel_names` has the file's sites in another order; the file's was kept."
            )
        return indexes, own
    if len(given) not in (len(indexes), len(columns)):
        raise InvalidRequest(
            f"`channel_names` has {len(given)} names, but the recording has {len(indexes)} EEG "
            f"columns among {len(columns)}. Name each in order, with - for one to leave out."
        )
    if any(map(canonical_name, own)):
        notes.warn("`channel_names` replaced the electrode names in the file.")
    named = zip(indexes if len(given) == len(indexes) else range(len(columns)), given, strict=True)
    kept = {i: name for i, name in named if tidy(name) and not is_other_signal(tidy(name))}
    indexes = _at_one_rate(list(kept), columns, notes)
    return indexes, layout_from([kept[i] for i in indexes])


def _apply_wiring(
    names: tuple[str, ...], hinted: str | None, seen: Device | None, notes: Notes
) -> tuple[str, ...]:
    device = DEVICES[hinted] if hinted else seen
    if device is None or not device.wirings or not names:
        return names
    wiring = device.wiring(len(names))
    if wiring is None and hinted:
        raise InvalidRequest(
            f"The recording has {len(names)} EEG columns, which does not fit `device={hinted}`. "
            "Give the right device, or `channel_names`."
        )
    if wiring is None:
        return names
    if not hinted and not device.fixed_sites:
        notes.assume(f"`device={device.name}` would give its default wiring, {','.join(wiring)}.")
        return names
    notes.assume(
        f"The default wiring of the {device.name.title()} was assumed: {','.join(wiring)}. "
        "Give `channel_names` if yours differs."
    )
    in_order = tuple(f"ch{number}" for number in range(1, len(names) + 1))
    if set(names) == set(in_order):
        return tuple(wiring[in_order.index(name)] for name in names)
    return wiring


def _note_odd_names(names: tuple[str, ...], notes: Notes) -> None:
    repeats = [name for name in names if "#" in name and name.rpartition("#")[0] in names]
    if repeats:
        notes.warn(f"A label occurs more than once; its repeats are named {listed(repeats)}.")
    if unknown := [name for name in names if name not in repeats and not canonical_name(name)]:
        notes.warn(
            f"No electrode site is known for {listed(unknown)}: they match only recordings "
            "with the same names. Give `channel_names` to name the sites."
        )
