"""What every live source shares: its EEG channels, in microvolts, and waiting for samples."""

import io
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from dataclasses import replace

import numpy as np

from app.entrypoints.cli.files.reading import reader_hints
from app.entrypoints.cli.output import warn
from core.common.arrays import FloatArray
from core.common.errors import UnreadableRecording
from core.readers.channels.columns import Column
from core.readers.channels.selection import select_eeg
from core.readers.channels.wiring import pin_numbers, usual_wiring
from core.readers.common.devices import device_named
from core.readers.common.hints import checked
from core.readers.common.notes import Notes
from core.readers.common.units import scale_to_microvolts
from core.signal.recording import Hints
from eegauth import CaptureBrief, uploads

POLL_SECONDS = 0.1
_SILENCE_SECONDS = 5.0

TIME, COUNTER = -2, -1
"""A block is the EEG rows, then these two: seconds, and a packet counter or NaN."""


def local_hints(hints: uploads.Hints, brief: CaptureBrief | None) -> Hints:
    """For reading on this machine. A capture's pins are named here, and scaled by the server."""
    layout = tuple(brief.channels) if brief and brief.channels else None
    wiring = tuple(brief.wiring) if brief and brief.wiring else None
    return replace(reader_hints(hints), layout=layout, wiring=wiring, muse_scale="as-recorded")


class Headset(ABC):
    """`sfreq` and `channels` are known inside `streaming`."""

    sfreq: float
    channels: tuple[str, ...]

    def __init__(self, hints: Hints) -> None:
        self.hints = checked(hints)
        self._warned: set[str] = set()

    @abstractmethod
    def streaming(self) -> AbstractContextManager[None]: ...

    @abstractmethod
    def _pull(self) -> FloatArray:
        """What has arrived, without waiting: a row for each described column, time and counter."""

    def _select_channels(self, columns: Sequence[Column], sfreq: float) -> None:
        eeg = select_eeg(columns, self.hints)
        self.sfreq, self.channels = sfreq, eeg.names
        self._rows = [*eeg.indexes, TIME, COUNTER]
        self._units = [self.hints.unit or unit for unit in eeg.units]
        # Which sites numbered pins are, only the server knows.
        if self.hints.layout or eeg.names != pin_numbers(len(eeg.names)):
            self._warn(eeg.warnings)

    @property
    def server_hints(self) -> uploads.Hints:
        """What lets the server name a Cyton's pins in a file from `record`."""
        device, given = self.hints.device, self.hints.channel_names
        if not usual_wiring(device_named(device), len(self.channels)):
            return uploads.Hints()
        if given == pin_numbers(len(self.channels)):
            return uploads.Hints(device=device, channel_names=list(given))
        return uploads.Hints() if given else uploads.Hints(device=device)

    def take(self, seconds: float, tick: Callable[[float], None] = lambda _: None) -> FloatArray:
        """A block of at least `seconds`. `tick` is told how many are left."""
        wanted = round(seconds * self.sfreq)
        blocks: list[FloatArray] = []
        have = 0
        while have < wanted:
            tick((wanted - have) / self.sfreq)
            blocks.append(self._next_block())
            have += blocks[-1].shape[1]
        block, notes = np.hstack(blocks), Notes()
        scale_to_microvolts(block[:TIME], self._units, self.sfreq, notes)
        self._warn(notes.warnings)
        return block

    def discard(self) -> None:
        """Drop what has piled up."""
        self._pull()

    def record(self, seconds: float, tick: Callable[[float], None]) -> bytes:
        """The next `seconds` as a file. From time and counter, the server finds what was lost."""
        block = self.take(seconds, tick)[:, : round(seconds * self.sfreq)]
        names = [*(self.server_hints.get("channel_names") or self.channels), "time (s)", "counter"]
        rows = len(names) - int(np.isnan(block[COUNTER]).all())
        file = io.BytesIO()
        np.savez(
            file, samples=block[:rows], channel_names=names[:rows], sfreq=self.sfreq, unit="uV"
        )
        return file.getvalue()

    def _next_block(self) -> FloatArray:
        deadline = time.monotonic() + _SILENCE_SECONDS
        while time.monotonic() < deadline:
            time.sleep(POLL_SECONDS)
            if (block := self._pull()).size:
                return block[self._rows]
        raise UnreadableRecording(
            f"The headset sent nothing for {_SILENCE_SECONDS:g} s. Check its battery and range."
        )

    def _warn(self, warnings: Sequence[str]) -> None:
        warn((warning for warning in warnings if warning not in self._warned), stderr=True)
        self._warned.update(warnings)
