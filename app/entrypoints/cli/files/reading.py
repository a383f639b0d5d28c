"""A command's hints, as the readers on this machine take them."""

from core.signal.recording import Hints
from eegauth import uploads


def reader_hints(hints: uploads.Hints) -> Hints:
    names = hints.get("channel_names")
    return Hints(
        hints.get("device"), hints.get("sfreq"), tuple(names) if names else None, hints.get("unit")
    )
