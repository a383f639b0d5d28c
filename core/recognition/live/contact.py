"""How the headset sits at the moment, and what its wearer can do about it."""

from dataclasses import dataclass, field

from ...signal.quality import ChannelState, listed

_NOTICEABLE_LOSS = 0.05


@dataclass(frozen=True)
class Contact:
    """Says nothing of who the wearer is."""

    usable: bool = False
    channels: dict[str, str] = field(default_factory=dict)
    """The ChannelState of each channel; empty before the first second."""
    warnings: list[str] = field(default_factory=list)
    """The technical findings, for whoever looks after the headset."""
    moved: bool = False
    """Whether the last second was spoiled although the electrodes are in order."""

    @property
    def bad_channels(self) -> list[str]:
        return [name for name, state in self.channels.items() if state != ChannelState.GOOD]

    def advice(self, lost_share: float) -> str | None:
        """One thing to do, in everyday words; None if all is well."""
        loose = [name for name in self.bad_channels if self.channels[name] != ChannelState.MISSING]
        if loose:
            where = "any sensor" if len(loose) == len(self.channels) else listed(loose)
            return (
                f"There is no good contact at {where}. Move hair aside, and press the headset "
                "gently into place."
            )
        if self.bad_channels or (lost_share >= _NOTICEABLE_LOSS and (self.usable or self.moved)):
            return "Some of the signal is getting lost. Move closer to the computer."
        if self.moved:
            return "Hold still, and relax your face and jaw."
        if self.channels and not self.usable:
            return (
                "The signal is not clear yet. Check that the headset is switched on and that "
                "every sensor touches your skin, then hold still."
            )
        return None
