"""Labels without the words that a program adds to all of them, as in `Fp1-AVE` or `EEG A7-Ref`."""

import re
from collections import Counter
from collections.abc import Sequence

from ...signal.electrodes import EAR_SITES, canonical_name, pin_names
from .labels import is_numbered, is_other_signal, may_be_electrode

_WORD = re.compile(r"[^\W_]+")
_SAYS_NOTHING_OF_THE_KIND = re.compile(r"ref|temporal", re.I)
_VARYING = re.compile(r"\([^()@]*\)|\d+")
_AROUND_A_PIN = re.compile(r"^(?:EEG|POL)[ _]|[-_](?:ref|\d)$", re.I)
_TYPED_WITH_ZERO = {"01": "O1", "02": "O2"}
_FEWEST_ALIKE = 2


def bare_labels(labels: Sequence[str], legacy: bool) -> list[str]:
    bare = list(labels) if legacy else _sites_within(_pins_within(_without_reference(labels)))
    if sum(canonical_name(label) is not None for label in bare) > len(_TYPED_WITH_ZERO):
        return [_TYPED_WITH_ZERO.get(label, label) for label in bare]
    return bare


def _without_reference(labels: Sequence[str]) -> list[str]:
    """Only for a cap whose electrodes are mostly numbered; sites shed theirs one by one."""
    endings = Counter(
        f"-{ending}"
        for stem, _, ending in (label.rpartition("-") for label in labels)
        if (is_numbered(stem) or may_be_electrode(stem))
        and not canonical_name(stem)
        and canonical_name(f"Cz-{ending}")
        and not ending.isdigit()
    )
    for ending, count in endings.most_common(1):
        if count > max(len(labels) / 3, _FEWEST_ALIKE):
            return [label.removesuffix(ending) for label in labels]
    return list(labels)


def _pins_within(labels: list[str]) -> list[str]:
    """Nihon Kohden writes `EEG C3-Ref` for a pin that spells a site, and `POL C7` for the next."""
    stems = [_AROUND_A_PIN.sub("", label) for label in labels]
    pins = pin_names([stem for stem in stems if not is_other_signal(stem)])
    return [stem if stem in pins else label for label, stem in zip(labels, stems, strict=True)]


def _sites_within(labels: list[str]) -> list[str]:
    """Where most labels are a site in one and the same wording, each is that site."""
    found = {label: parts for label in labels if (parts := _site_and_wording(label))}
    n_possible = sum(label in found or not is_other_signal(label) for label in labels)
    for usual, count in Counter(wording for _, wording in found.values()).most_common(1):
        if count >= _FEWEST_ALIKE and count > n_possible / 2:
            sites = {label: site for label, (site, wording) in found.items() if wording == usual}
            return [sites.get(label, label) for label in labels]
    return labels


def _site_and_wording(label: str) -> tuple[str, str] | None:
    if canonical_name(label):
        return None
    sites = [word for word in _WORD.findall(label) if canonical_name(word)]
    if not sites or any(canonical_name(site) not in EAR_SITES for site in sites[1:]):
        return None
    wording = label.replace(sites[0], "@", 1)
    if is_other_signal(_SAYS_NOTHING_OF_THE_KIND.sub("", wording)):
        return None
    return sites[0], _VARYING.sub("", wording)
