"""What a signal's label says about it."""

import re
from collections import Counter
from collections.abc import Sequence

from ...signal import electrodes
from ...signal.electrodes import canonical_name, layout_from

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
_SCORE_OR_SENSOR = re.compile(
    r"attention|meditation|mellow|concentrat|focus|relax|engage|stress|excite|esense|blink|jaw"
    r"|poor.?sig|sig\w*.?(?:level|strength)|horseshoe|headband|rssi|sequence|frame|keypress|button"
    r"|raw.?value.?volts"  # a NeuroSky's signal a second time
    r"|ergo|optic|nirs|heart|orient|quat|compass|motion|axis|pressure|sampl\w*.?(?:rate|freq)"
    r"|(?<![a-z])(?:marks?|flags?|state|sync|tags?|cue|seq|imu|gyr|mag|roll|pitch|yaw|bpm)(?![a-z])"
    r"|^(?:[agm][ _]?[xyz]|[xyz][ _]?dir)$",
    re.I,
)
_TEMPORAL_SITE = re.compile(r"(?<![a-z])t(?=\d)", re.I)
_SPARE_INPUT = re.compile(r"(?:EEG[ _])?(?:CM|X[1-3])(?:[-:]\w+)?", re.I)
_AXIS = re.compile(r"[xyz]", re.I)
_NET_ELECTRODE = re.compile(r"E\d{1,3}|pin-[A-Z]\d{1,2}")
_CAP_ELECTRODE = re.compile(
    r"(?:EEG[ _])?(?:[a-z]{1,4}[ _]?\d{1,3}[a-z]?|\d{1,3}[a-z]{1,2}|[lr][a-z])(?:-\w{1,4})?", re.I
)
_SHARING = 0.8
"""Of the pairs: a montage may add one or two of its own, such as across the eyes."""


def is_other_signal(label: str, legacy: bool = False) -> bool:
    """Whether a label says that its signal is not EEG."""
    if canonical_name(label):
        return False
    if legacy:
        return bool(_NOT_EEG.search(label))
    return bool(_NOT_EEG.search(_TEMPORAL_SITE.sub("", label)) or _SCORE_OR_SENSOR.search(label))


def is_spare_input(label: str) -> bool:
    """Beside named sites: an amplifier's common mode and auxiliary sockets, and bare axes."""
    return bool(_SPARE_INPUT.fullmatch(label) or _AXIS.fullmatch(label))


def is_numbered(label: str) -> bool:
    return electrodes.channel_number(label) is not None or bool(_NET_ELECTRODE.fullmatch(label))


def may_be_electrode(label: str) -> bool:
    """Short like the labels of caps that have a system of their own: `LL4`, `2RB`, `Lm`."""
    return _CAP_ELECTRODE.fullmatch(label) is not None


def common_reference(names: Sequence[str]) -> str | None:
    """The site against which most channels are measured, as Pz in `P3-Pz`, `C3-Pz`, `F3-Pz`."""
    pairs = [name.split("-") for name in names if "-" in name and canonical_name(name) == name]
    plain = {name for name in names if electrodes.position(name)}
    for reference, count in Counter(reference for _, reference in pairs).most_common(1):
        sites = {site for site, other in pairs if other == reference}
        is_shared = count >= _SHARING * len(pairs) and len(sites) > max(len(plain), 1)
        if is_shared and not sites & plain:
            return reference
    return None


def names_of(labels: Sequence[str], legacy: bool) -> tuple[str, ...]:
    """The names that a recording of these EEG channels carries."""
    if legacy:
        return layout_from(labels, electrodes.biosemi_pins)
    names = layout_from(labels)
    reference = common_reference(names)
    return layout_from([n.removesuffix(f"-{reference}") for n in names]) if reference else names
