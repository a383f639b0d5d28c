"""Keeps galleries and programs working that rely on how earlier versions chose and named channels.

A gallery stores its channels' names, such as `P3-Pz` for what is now `P3`, or a `ch9` that is a
marker. A program may give one of `channel_names` for each of those channels. Where only the
earlier reading fits, the file is read again with `Hints.legacy`.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace

from ..common.errors import EegAuthError, InvalidRequest
from ..signal.recording import Hints, Recording

Channels = Sequence[str] | None
Read = Callable[[Hints], Recording]


def read_for_layout(read: Read, hints: Hints, layout: Channels) -> Recording:
    try:
        recording = read(hints)
    except InvalidRequest:
        if hints.channel_names and (earlier := _as_before(read, hints, layout, "`channel_names`")):
            return earlier
        raise
    if _fits(recording, layout):
        return recording
    return _as_before(read, hints, layout, "the gallery") or recording


def _as_before(read: Read, hints: Hints, layout: Channels, to_fit: str) -> Recording | None:
    with suppress(EegAuthError):
        recording = read(replace(hints, legacy=True))
        if _fits(recording, layout):
            note = (
                f"To fit {to_fit}, the channels were chosen and named as eegauth 0.1.0 did. "
                "Inspect the file without hints to see how it is read otherwise."
            )
            return replace(recording, warnings=(*recording.warnings, note))
    return None


def _fits(recording: Recording, layout: Channels) -> bool:
    return set(layout or ()) <= set(recording.channels)
