"""How the headset sits at the moment, and what its wearer can do about it."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

from ...signal.quality import ChannelState, listed
from .rule import WINDOW_SECONDS

_NOTICEABLE_LOSS = 0.05
# How long a finding must last before the wearer is told. One blink spoils every window that
# holds it, so a channel is at fault only if it stays bad for longer than a window.
_SECONDS_TO_BLAME_A_CHANNEL = WINDOW_SECONDS + 1
_SECONDS_TO_PAUSE = 3
_SECONDS_TO_RECOVER = 3
_REFIT = "Move hair aside, and press the headset gently into place"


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
    recent: list[tuple[bool, list[str]]] = field(default_factory=list)
    """Of each of the last seconds, whether it was usable, and its bad channels."""

    @property
    def bad_channels(self) -> list[str]:
        return [name for name, state in self.channels.items() if state != ChannelState.GOOD]

    def after(self, second: "Contact") -> "Contact":
        """What to show once one more second is heard. It changes only when a finding lasts."""
        if second._is_dead:
            return second
        shown = Contact() if self._is_dead else self
        recent = [*shown.recent, (second.usable, second.bad_channels)]
        recent = recent[-_SECONDS_TO_BLAME_A_CHANNEL:]
        was_paused = bool(shown.channels) and not shown.usable
        spoiled = [not usable for usable, _ in recent]
        paused = _lasts(was_paused, spoiled, min(_SECONDS_TO_PAUSE, len(recent)))
        patience = _SECONDS_TO_PAUSE if paused else _SECONDS_TO_BLAME_A_CHANNEL

        def state_of(name: str) -> str:
            was_bad, now = name in shown.bad_channels, second.channels[name]
            if now == ChannelState.FLAT:
                return now
            if _lasts(was_bad, [name in bad for _, bad in recent], patience):
                return shown.channels[name] if was_bad else now
            return str(ChannelState.GOOD)

        moved = paused and (shown.moved if second.usable else second.moved)
        channels = {name: state_of(name) for name in second.channels}
        return Contact(not paused, channels, second.warnings, moved, recent)

    def advice(self, lost_share: float) -> str | None:
        """One thing to do, in everyday words; None if all is well."""
        if self._loose:
            return f"There is no good contact at {self._where(self._loose)}. {_REFIT}."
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

    def refit_advice(self, given_up: Collection[str] = ()) -> str | None:
        """What to say if the capture fails now; None unless the fit may be to blame.

        `given_up` are the channels that were too poor to use in the signal that was scored.
        """
        loose = [name for name in self.channels if name in given_up or name in self._loose]
        if loose:
            return f"There was no good contact at {self._where(loose)}. {_REFIT}, then try again."
        if self.channels and not (self.usable or self.moved or self.bad_channels):
            return f"The sensors had no good contact. {_REFIT}, then try again."
        return None

    @property
    def _loose(self) -> list[str]:
        return [name for name in self.bad_channels if self.channels[name] != ChannelState.MISSING]

    @property
    def _is_dead(self) -> bool:
        """No blink or movement makes a channel flat, so that is told at once, and so is its end."""
        return not self.usable and ChannelState.FLAT in self.channels.values()

    def _where(self, loose: Sequence[str]) -> str:
        return "any sensor" if len(loose) == len(self.channels) else listed(loose)


def _lasts(is_shown: bool, found: Sequence[bool], seconds: int) -> bool:
    """Whether to show a finding, given whether each of the last seconds had it."""
    if is_shown:
        return any(found[-_SECONDS_TO_RECOVER:])
    return sum(found[-seconds:]) == seconds
