"""Reads a recording on this machine as the server would, with the client's formats added."""

from core.readers.reading import read_files
from core.signal.recording import Hints
from eegauth import uploads

__all__ = ["read_files", "reader_hints"]


def reader_hints(hints: uploads.Hints) -> Hints:
    names = hints.get("channel_names")
    return Hints(
        hints.get("device"), hints.get("sfreq"), tuple(names) if names else None, hints.get("unit")
    )
