"""The EEG channels of a file, named from its labels, the caller's hints or a device's wiring."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

from ...common.errors import UnreadableRecording
from ...signal import electrodes, limits
from ...signal.electrodes import canonical_name, layout_from, tidy
from ...signal.quality import listed
from ...signal.recording import Hints
from ..common.devices import Device, device_named
from ..common.notes import Notes
from ..common.units import parse_unit
from .affixes import bare_labels
from .columns import Column, eeg_columns
from .labels import common_reference, names_of
from .naming import apply_names, apply_wiring
from .wiring import name_pins

_MANY_UNKNOWN = 4


@dataclass(frozen=True)
class Selection:
    indexes: tuple[int, ...]
    names: tuple[str, ...]
    units: tuple[str | None, ...]
    labels: tuple[str, ...]
    """Of every column, as they may be shown."""
    unconfirmed: tuple[int, ...]
    """The places of the channels that count as EEG only because nothing says otherwise."""
    assumptions: tuple[str, ...]
    warnings: tuple[str, ...]


def select_eeg(
    columns: Sequence[Column],
    hints: Hints,
    device: Device | None = None,
    auxiliary: Sequence[int] = (),
) -> Selection:
    """Choose and name the EEG columns.

    `device` is the one that the file's layout gives away, and `auxiliary` the columns whose
    values have shown that they are not EEG.
    """
    limits.check_columns(len(columns))
    names = hints.channel_names or ()
    texts = [*names, *[column.label for column in columns], *[column.unit for column in columns]]
    short = max(map(len, texts), default=0) <= electrodes.MAX_LABEL_LENGTH
    select = _select if short else _select.__wrapped__  # keeps the cache small
    return select(tuple(columns), hints, device, tuple(auxiliary))


def _unknown_sites_warning(names: Sequence[str]) -> list[str]:
    unknown = [name for name in names if not _is_repeat(name, names) and not canonical_name(name)]
    if not unknown:
        return []
    return [
        f"No electrode site is known for {listed(unknown)}: they match only recordings "
        "with the same names. Give `channel_names` to name the sites."
    ]


@lru_cache(maxsize=64)
def _select(
    described: tuple[Column, ...], hints: Hints, detected: Device | None, auxiliary: tuple[int, ...]
) -> Selection:
    notes = Notes()
    shown = tuple(tidy(column.label) or f"#{i}" for i, column in enumerate(described))
    labels = bare_labels([tidy(column.label) for column in described], hints.legacy)
    columns = [column._replace(label=text) for column, text in zip(described, labels, strict=True)]
    indexes = eeg_columns(columns, hints.legacy, notes)
    names = names_of([columns[i].label for i in indexes], hints.legacy)
    if auxiliary:
        # The others keep their numbers, to match a file in which no marker happens to be set.
        names = tuple(name for i, name in zip(indexes, names, strict=True) if i not in auxiliary)
        indexes = [i for i in indexes if i not in auxiliary]
        columns = [c._replace(is_eeg=False) if i in auxiliary else c for i, c in enumerate(columns)]
        notes.warn(
            "Left out, behaving like markers or motion sensors: "
            f"{listed([shown[i] for i in auxiliary])}. To read them as EEG, give "
            "`channel_names` for them too."
        )
    sensors: list[int] = []
    if hints.channel_names:
        indexes, names = apply_names(hints, columns, indexes, names, notes)
    if wired := name_pins(indexes, names, hints, detected, notes):
        indexes, names = wired
    elif not hints.channel_names and not any(map(canonical_name, names)):
        names = apply_wiring(names, hints.device, detected, notes)
        indexes, sensors = indexes[: len(names)], indexes[len(names) :]
    if not indexes:
        raise UnreadableRecording(
            "The file holds no raw EEG, only other signals such as band powers, motion or "
            "markers. Export the raw EEG, or name its columns with `channel_names`."
        )
    limits.check_size(len(indexes), 0)
    if not hints.legacy and (
        site := common_reference(layout_from([columns[i].label for i in indexes]))
    ):
        notes.assume(f"The channels share the reference {site}, so each is named by its own site.")
    if len(hints.channel_names or ()) != len(columns) and not (sensors or wired):
        _note_left_out(columns, indexes, detected, notes)
    if repeats := [name for name in names if _is_repeat(name, names)]:
        notes.warn(f"A label occurs more than once; its repeats are named {listed(repeats)}.")
    notes.warnings += _unknown_sites_warning(names)
    hinted = device_named(hints.device)
    fits_device = hinted is not None and len(names) <= hinted.n_channels
    is_given = hints.channel_names or hints.legacy or detected or fits_device
    unconfirmed = (
        place
        for place, i in enumerate(indexes)
        if not (is_given or columns[i].says_eeg or canonical_name(names[place]))
    )
    return Selection(
        tuple(indexes),
        names,
        tuple(parse_unit(columns[i].unit) for i in indexes),
        shown,
        tuple(unconfirmed),
        tuple(notes.assumptions),
        tuple(notes.warnings),
    )


def _note_left_out(
    columns: Sequence[Column], indexes: list[int], detected: Device | None, notes: Notes
) -> None:
    chosen = set(indexes)
    left = [c._replace(label=c.label or f"#{i}") for i, c in enumerate(columns) if i not in chosen]
    unknown = [column.label for column in left if column.is_unknown]
    told = f"Only {len(indexes)} of the file's {len(columns)} signals were read as EEG."
    advice = "If any of them is EEG, give `channel_names` for every signal, with - for the others."
    if detected:
        if len(left) > len(indexes):
            notes.assume(f"{told} The {detected.title} has no more.")
    elif len(unknown) >= min(_MANY_UNKNOWN, len(indexes) + 1):
        notes.warn(f"{told} Nothing is known of {listed(unknown)}. {advice}")
    elif len(left) > max(len(indexes), 2):
        notes.warn(f"{told} Left out: {listed([column.label for column in left])}. {advice}")


def _is_repeat(name: str, names: Sequence[str]) -> bool:
    return "#" in name and name.rpartition("#")[0] in names
