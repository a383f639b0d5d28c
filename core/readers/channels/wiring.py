"""Which site is on which pin, for boards whose owner places the electrodes.

Files, `--board`, `--lsl` and the browser all deliver numbered pins, and this one rule names them.
"""

from collections.abc import Sequence

from ...common.errors import InvalidRequest
from ...signal.electrodes import canonical_name, channel_number, layout_from, tidy
from ...signal.quality import listed
from ...signal.recording import Hints
from ..common.boards import DAISY_SITES, MUSE_SITES
from ..common.devices import Device, device_named
from ..common.notes import Notes

UNUSED = "-"

_USUAL = tuple(DAISY_SITES.split())
_CYTON_PINS = 8

Wiring = tuple[str, ...]


def pin_numbers(n_pins: int) -> Wiring:
    return tuple(f"ch{pin}" for pin in range(1, n_pins + 1))


def checked_wiring(labels: Sequence[str], channels: Sequence[str] | None) -> list[str]:
    """A gallery's wiring in canonical names. It must hold each of the gallery's `channels`."""
    used = [label for label in map(tidy, labels) if label != UNUSED]
    sites = [canonical_name(label) or label for label in used]
    if not sites or "" in sites or len(set(sites)) < len(sites):
        raise InvalidRequest(
            f"wiring: name the site on each pin, each only once, with {UNUSED} for an unused pin."
        )
    names = iter(layout_from(used))
    wiring = [UNUSED if tidy(label) == UNUSED else next(names) for label in labels]
    if missing := [name for name in channels or () if name not in wiring]:
        raise InvalidRequest(f"wiring: no pin has the gallery's {listed(missing)}.")
    return wiring


def is_ambiguous(channels: Sequence[str]) -> bool:
    """Whether they could as well be a Cyton's pins in order as part of a Daisy's usual wiring."""
    wanted = set(channels)
    return len(wanted) <= _CYTON_PINS and wanted <= set(_USUAL) and not wanted <= set(_USUAL[:8])


def name_pins(
    indexes: list[int], names: Wiring, hints: Hints, seen: Device | None, notes: Notes
) -> tuple[list[int], Wiring] | None:
    """The columns and their sites. None if they are no pins, or nothing here can name them."""
    device = device_named(hints.device) or seen
    usual = usual_wiring(device, len(names))
    if names not in (pin_numbers(len(names)), usual):
        return None
    if hints.wiring:
        wiring: Wiring | None = hints.wiring
        notes.assume(f"The pins were named by the gallery's wiring: {','.join(hints.wiring)}.")
    else:
        wiring = _guess(usual, hints, notes) if usual else None
    wired = {i: site for i, site in zip(indexes, wiring or (), strict=False) if site != UNUSED}
    return (list(wired), tuple(wired.values())) if wired else None


def usual_wiring(device: Device | None, n_pins: int) -> Wiring | None:
    """OpenBCI's suggestion, which boards of other makers have taken over."""
    wiring = device.wiring(n_pins) if device else None
    return wiring if wiring == _USUAL[:n_pins] else None


def _guess(usual: Wiring, hints: Hints, notes: Notes) -> Wiring | None:
    """For a Cyton, where the gallery states no wiring."""
    layout, numbers = hints.layout, pin_numbers(len(usual))
    if not layout:
        return usual if hints.device and hints.channel_names else None
    if all(channel_number(name) is not None for name in layout):
        return numbers
    # `device` on its own asks for the usual wiring. A live board also gives its pins' numbers.
    asks_for_usual = hints.device and hints.channel_names != numbers
    if set(layout) <= set(usual) and (asks_for_usual or not is_ambiguous(layout)):
        wiring = usual
    elif len(layout) <= len(usual) and not set(layout) <= set(MUSE_SITES.split()):
        wiring = layout
    else:
        return None
    told = notes.warn if wiring is layout or is_ambiguous(layout) else notes.assume
    told(
        f"The gallery states no `wiring`, so the pins were taken to be {','.join(wiring)}. "
        "State it, and every way of recording reads the same pins."
    )
    return wiring
