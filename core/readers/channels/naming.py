"""Channel names that come from outside the file: the caller's list, or a device's wiring."""

from collections.abc import Sequence

from ...common.errors import InvalidRequest
from ...signal.electrodes import canonical_name, layout_from, tidy
from ...signal.recording import Hints
from ..common.devices import Device, device_named
from ..common.notes import Notes
from .affixes import bare_labels
from .columns import Column, at_one_rate
from .labels import is_other_signal, names_of


def apply_names(
    hints: Hints, columns: Sequence[Column], indexes: list[int], own: tuple[str, ...], notes: Notes
) -> tuple[list[int], tuple[str, ...]]:
    """The names are for the EEG columns, or else every column; `-` or `ECG` leaves one out."""
    given, legacy = [tidy(name) for name in hints.channel_names or ()], hints.legacy
    given = given if legacy else bare_labels(given, legacy)
    if set(names_of(given, legacy)) == set(own) and all(map(canonical_name, own)):
        if names_of(given, legacy) != own:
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
    kept = {i: name for i, name in named if name and not is_other_signal(name, legacy)}
    indexes = at_one_rate(list(kept), columns, notes)
    return indexes, names_of([kept[i] for i in indexes], legacy)


def apply_wiring(
    names: tuple[str, ...], hinted: str | None, detected: Device | None, notes: Notes
) -> tuple[str, ...]:
    """Fewer names than came in, where the device's other sensors follow its EEG."""
    device = device_named(hinted) or detected
    if device is None or not names:
        return names
    in_order = tuple(f"ch{number}" for number in range(1, len(names) + 1))
    if hinted and names == in_order and len(names) - device.n_channels in device.extra_columns:
        notes.assume(
            f"The last {len(names) - device.n_channels} columns were taken for the "
            f"{device.title}'s other sensors."
        )
        names = in_order = names[: device.n_channels]
    wiring = device.wiring(len(names))
    if wiring is None and hinted and device.wirings:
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
        f"The default wiring of the {device.title} was assumed: {','.join(wiring)}. "
        "Give `channel_names` if yours differs."
    )
    if set(names) == set(in_order):
        wiring = tuple(wiring[in_order.index(name)] for name in names)
    return layout_from(wiring)
