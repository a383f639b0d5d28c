"""The verdict on a recording, in words that the person wearing the headset can act on."""

from dataclasses import dataclass
from typing import Any

GOOD = "good"


@dataclass(frozen=True)
class Quality:
    usable: bool
    usable_seconds: float
    bad_channels: tuple[str, ...]
    warnings: tuple[str, ...]
    channels: dict[str, str]
    """Each channel's state: `good`, or what is wrong with it."""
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
