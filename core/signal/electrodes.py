"""One name for each electrode, however a file spells it."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Sequence
from functools import lru_cache

from .sites import SITES, Position

MAX_LABEL_LENGTH = 48
EAR_SITES = frozenset({"A1", "A2", "M1", "M2"})

_OLD_NAMES = {"t3": "T7", "t4": "T8", "t5": "P7", "t6": "P8", "o9": "I1", "o10": "I2"}
_SPELLINGS = {name.lower(): name for name in SITES} | _OLD_NAMES
_PREFIX = re.compile(r"^(?:(?:eeg|raw|pol)[\s._:-]*)+")
_SEPARATOR = re.compile(r"[\s.]*[-–_:/\s][\s.]*")
_REFERENCE = re.compile(
    r"ref\d?|reference|le|re|ar|av|avg|average|car|cms|gnd|g2|eeg|raw|[am][12]\+?(?:[am]?[12])?|\d"
)
_NUMBERED = re.compile(r"(?:(?:eeg|exg|raw|electrode|channel|chan|ch)[\s._#-]*)*#?(\d{1,4})", re.I)
_PIN = re.compile(r"(?:eeg\s*|\d-)?([a-z])(\d{1,2})", re.I)


def tidy(label: str) -> str:
    """A label that is safe to show: printable, single-spaced and short."""
    label = unicodedata.normalize("NFKC", label[: 4 * MAX_LABEL_LENGTH])
    printable = "".join(c if c.isprintable() else " " for c in label)
    return " ".join(printable.split())[:MAX_LABEL_LENGTH].strip()


def canonical_name(label: str) -> str | None:
    """The 10-05 site or bipolar pair that a label means: `EEG T3-Ref` is T7, `FPZ-CZ` Fpz-Cz."""
    return _canonical_name(label[: 4 * MAX_LABEL_LENGTH])


@lru_cache(maxsize=4096)
def _canonical_name(label: str) -> str | None:
    first, *rest = _SEPARATOR.split(_PREFIX.sub("", tidy(label).lower().strip("'\"")).strip(". "))
    site = _SPELLINGS.get(first)
    rest = [word for word in rest if not _REFERENCE.fullmatch(word)]
    if site is None or not rest:
        return site
    other = _SPELLINGS.get(rest[0]) if len(rest) == 1 else None
    return f"{site}-{other}" if other else None


def position(name: str) -> Position | None:
    """Where a site lies on the unit sphere (x right, y nose, z up); None for any other name."""
    return SITES.get(name)


def layout_from(
    labels: Sequence[str], find_pins: Callable[[Sequence[str]], dict[str, str]] | None = None
) -> tuple[str, ...]:
    """The unique names that a recording of these EEG channels carries.

    Sites get their canonical name, numbered or blank labels `ch1`, `ch2`..., amplifier pins
    `pin-A1`..., and repeats `F1#2`. Other labels stay as they are.
    """
    labels = [tidy(label) for label in labels]
    pins = (find_pins or pin_names)(labels)
    numbers = [channel_number(label) for label in labels]
    from_zero = 0 in numbers
    seen: Counter[str] = Counter()
    names = []
    for place, (label, number) in enumerate(zip(labels, numbers, strict=True), start=1):
        if number is not None:
            name = f"ch{number + from_zero}"
        else:
            name = pins.get(label) or canonical_name(label) or label or f"ch{place}"
        stem = name
        while seen[name]:
            seen[stem] += 1
            name = f"{stem}#{seen[stem]}"
        seen[name] = 1
        names.append(name)
    return tuple(names)


def channel_number(label: str) -> int | None:
    """The number in a label that only counts channels, such as `EEG 001` or `Ch3`."""
    match = _NUMBERED.fullmatch(label)
    return int(match[1]) if match else None


def pin_names(labels: Sequence[str]) -> dict[str, str]:
    """Names for an amplifier's banks of pins, among which A1 and C3 are sockets and not sites."""
    sockets = _sockets(labels)
    banks: dict[str, set[int]] = {}
    for letter, number in sockets.values():
        banks.setdefault(letter, set()).add(number)
    letters: set[str] = set()
    for letter in sorted(banks):
        follows_on = chr(ord(letter) - 1) in letters and 1 in banks[letter]
        if follows_on or _is_bank(letter, banks[letter]):
            letters.add(letter)
    pins = {label: f"pin-{bank}{n}" for label, (bank, n) in sockets.items() if bank in letters}
    n_sites = sum(canonical_name(label) not in EAR_SITES | {None} for label in {*labels} - {*pins})
    return (pins if len(pins) > 3 * n_sites else {}) | biosemi_pins(labels)


def biosemi_pins(labels: Sequence[str]) -> dict[str, str]:
    """The plainest case of `pin_names`: banks from A to H, and no scalp site beside them."""
    pins = {label: socket for label, socket in _sockets(labels).items() if socket[0] <= "H"}
    if sum(bank in "AB" and not canonical_name(f"{bank}{n}") for bank, n in pins.values()) < 2:
        return {}
    if any(canonical_name(label) not in EAR_SITES | {None} for label in set(labels) - set(pins)):
        return {}
    return {label: f"pin-{bank}{number}" for label, (bank, number) in pins.items()}


def _sockets(labels: Sequence[str]) -> dict[str, tuple[str, int]]:
    return {label: (m[1].upper(), int(m[2])) for label in labels if (m := _PIN.fullmatch(label))}


def _is_bank(letter: str, numbers: set[int]) -> bool:
    """Whether labels that spell sites run on, without a hole, into numbers that no site has."""
    n_sites = sum(canonical_name(f"{letter}{number}") is not None for number in numbers)
    runs_on = n_sites > 0 and numbers == set(range(1, len(numbers) + 1))
    return len(numbers) - n_sites >= 2 and (letter in "AB" or runs_on)
