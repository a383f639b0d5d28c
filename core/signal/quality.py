"""The verdict on a recording, in words that the person wearing the headset can act on."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

_NAMES_IN_A_MESSAGE = 8


class ChannelState(StrEnum):
    GOOD = "good"
    FLAT = "flat"
    RAILED = "railed"
    BRIDGED = "bridged"
    NOISY = "noisy"
    NO_CONTACT = "no_contact"
    MISSING = "missing"


_ADVICE = {
    ChannelState.FLAT: "{names} {are} flat: check the lead, unless that is the reference.",
    ChannelState.RAILED: "{names} {are} railed at the amplifier's limit: press the electrode on.",
    ChannelState.BRIDGED: "{names} {are} bridged: clear the gel between them, or check the wiring.",
    ChannelState.NOISY: "{names} {are} noisy: reseat the electrode and keep its lead still.",
    ChannelState.NO_CONTACT: "{names} {have} no contact: move hair aside and reseat the electrode.",
    ChannelState.MISSING: "{names} {have} too many missing samples: check the connection.",
}


@dataclass(frozen=True)
class Quality:
    usable: bool
    usable_seconds: float
    bad_channels: tuple[str, ...]
    warnings: tuple[str, ...]
    """If the recording is not usable, the first says why."""
    channels: dict[str, str]
    """The ChannelState of each channel."""
    lost_share: float
    """The share of the recording's duration that never arrived."""

    def to_json(self) -> dict[str, Any]:
        return {
            "usable": self.usable,
            "usable_seconds": round(self.usable_seconds, 3),
            "bad_channels": list(self.bad_channels),
            "warnings": list(self.warnings),
            "channels": dict(self.channels),
            "lost_share": round(self.lost_share, 4),
        }


def channel_advice(faults: Mapping[str, ChannelState]) -> list[str]:
    """One sentence for each kind of fault."""
    advice = []
    for state, sentence in _ADVICE.items():
        if names := [name for name, fault in faults.items() if fault is state]:
            are, have = ("is", "has") if len(names) == 1 else ("are", "have")
            advice.append(sentence.format(names=listed(names), are=are, have=have))
    return advice


def listed(names: Sequence[str]) -> str:
    """`AF7`, `AF7 and AF8`, or the first few and how many more."""
    shown = list(names)
    if len(shown) > _NAMES_IN_A_MESSAGE + 1:
        shown[_NAMES_IN_A_MESSAGE:] = [f"{len(names) - _NAMES_IN_A_MESSAGE} more"]
    return f"{', '.join(shown[:-1])} and {shown[-1]}" if len(shown) > 1 else shown[0]
