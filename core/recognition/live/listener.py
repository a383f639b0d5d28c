"""From chunks of raw signal to clean windows, one second at a time.

Each new second is cleaned together with the four before it, exactly as a 5 s probe would be. So
the cost of a second never grows, and how the stream was cut into chunks makes no difference.
Samples count in the order in which they arrive: a late chunk is used like any other.
"""

import json
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from ...common.arrays import Arrays, FloatArray
from ...common.errors import InvalidRequest, MissingChannels, PoorQuality, TooLarge, TooShort
from ...signal.bad_channels import max_bad_channels
from ...signal.clean_signal import CleanSignal
from ...signal.cleaning import MIN_PROBE_SECONDS, clean
from ...signal.quality import ChannelState, channel_advice, listed
from ...signal.recording import Recording
from ...signal.sampling import between
from ...signal.screening import MIN_STRETCH_SECONDS, screen
from .arrivals import Arrivals
from .contact import Contact
from .rule import WINDOW_SECONDS

MAX_VALUES_A_SECOND = 2**18
"""Channels times rate, such as 128 at 2,048 Hz. It bounds the buffer."""

_CONTEXT_SECONDS = 2  # kept after a refusal, so that the next window is long enough to judge
_SLACK_SECONDS = 0.01  # resampling may leave a window a sample short
_SPOILED = 0.25  # a second that adds less usable signal than this is no progress


@dataclass
class _Progress:
    credits: list[float] = field(default_factory=list)
    """The usable part of each second in the window."""
    n_open: int = 0
    """How many of those, from the end, are in no piece yet."""
    vouched: bool = False
    """Whether the window was long enough to be told from noise."""
    closed_seconds: float = 0.0
    usable_seconds: float = 0.0
    n_blank: int = 0
    """Samples that arrived without a value."""

    @property
    def open_seconds(self) -> float:
        return sum(self.credits[len(self.credits) - self.n_open :])


class Listener:
    def __init__(self, channels: Sequence[str], sfreq: float) -> None:
        require_rate(channels, sfreq)
        self.channels, self.sfreq = tuple(channels), sfreq
        self.arrivals = Arrivals()
        self.contact = Contact()
        self.pieces: list[CleanSignal] = []
        """Usable signal that does not overlap, closed since this object was made or restored."""
        self._step = math.ceil(sfreq - 1e-3)
        # The window's seconds, and after them what is not heard yet.
        self._samples: FloatArray = np.empty((len(channels), 0), np.float32)
        self._numbers: NDArray[np.int64] = np.empty(0, np.int64)
        self._progress = _Progress()
        self._window: CleanSignal | None = None

    @property
    def usable_seconds(self) -> float:
        """Falls only if the first two seconds, too few to judge, turn out not to be EEG."""
        return self._progress.usable_seconds

    @property
    def closed_seconds(self) -> float:
        """The length of all pieces so far."""
        return self._progress.closed_seconds

    @property
    def lost_share(self) -> float:
        arrived = self.arrivals.count - self._progress.n_blank
        return 1 - arrived / self.arrivals.span if self.arrivals.span else 0.0

    @property
    def has_second(self) -> bool:
        """Whether a whole second is waiting to be heard."""
        return self._numbers.size >= (len(self._progress.credits) + 1) * self._step

    @property
    def next_unheard(self) -> int:
        """The number that follows the last second that was heard."""
        n_waiting = self._numbers.size - len(self._progress.credits) * self._step
        return self.arrivals.next_offset - n_waiting

    def receive(self, chunk: Recording, offset: int) -> bool:
        """Take the samples that have not come before. False if there are none."""
        rows = samples_of(chunk, self.channels, self.sfreq)
        numbers = self.arrivals.add(offset, offset + chunk.samples.shape[1])
        samples = rows.take(numbers - offset, axis=1)
        self._progress.n_blank += int(np.isnan(samples).all(axis=0).sum())
        self._samples = np.concatenate([self._samples, samples], axis=1, dtype=np.float32)
        self._numbers = np.concatenate([self._numbers, numbers])
        return bool(numbers.size)

    def windows(self) -> Iterator[CleanSignal]:
        """Hear each whole second that is waiting, and give the window of each that counts."""
        while self.has_second:
            shown = self.contact
            window = self._advance() if self._has_contact() else None
            self.contact = shown.after(self.contact)
            if window:
                yield window

    def close_piece(self) -> None:
        """Put the seconds that are in no piece yet into one."""
        progress = self._progress
        if progress.n_open and progress.vouched:
            self.pieces.append(self._open_signal())
            progress.closed_seconds += self.pieces[-1].seconds
        progress.n_open = 0

    def to_arrays(self) -> Arrays:
        facts = [self.channels, self.sfreq, vars(self.contact), vars(self._progress)]
        return {
            "facts": np.frombuffer(json.dumps(facts).encode(), np.uint8),
            "edges": self.arrivals.edges,
            "samples": self._samples,
            "numbers": self._numbers,
        }

    @classmethod
    def from_arrays(cls, arrays: Arrays) -> "Listener":
        channels, sfreq, contact, progress = json.loads(arrays["facts"].tobytes())
        listener = cls(channels, sfreq)
        listener.arrivals, listener.contact = Arrivals(arrays["edges"]), Contact(**contact)
        listener._samples, listener._numbers = arrays["samples"], arrays["numbers"]
        listener._progress = _Progress(**progress)
        return listener

    def _has_contact(self) -> bool:
        """Drops the next second if it is dead, which the window would show only later."""
        start = len(self._progress.credits) * self._step
        second = slice(start, start + self._step)
        recording = Recording(self._samples[:, second], self.sfreq, self.channels)
        found = screen(recording, np.arange(len(self.channels))).faults
        if len(found) <= max_bad_channels(len(self.channels)):
            return True
        faults = {name: found[row] for row, name in enumerate(self.channels) if row in found}
        states = {name: str(faults.get(name, ChannelState.GOOD)) for name in self.channels}
        self.contact = Contact(False, states, channel_advice(faults))
        self._samples = np.delete(self._samples, second, axis=1)
        self._numbers = np.delete(self._numbers, second)
        return False

    def _advance(self) -> CleanSignal | None:
        """Move the window on by the next second."""
        progress, second = self._progress, self._step / self.sfreq
        stop = len(progress.credits) + 1
        window, self.contact = self._clean(max(0, stop - WINDOW_SECONDS), stop)
        vouched = window is not None and window.seconds > MIN_PROBE_SECONDS - _SLACK_SECONDS
        if window is None or not (vouched or (stop < WINDOW_SECONDS and not progress.vouched)):
            self._pause(spoiled=window is not None)
            return None

        credit = min(max(window.seconds - sum(progress.credits[1 - WINDOW_SECONDS :]), 0), second)
        self._slide(credit, WINDOW_SECONDS)
        self._window, progress.vouched = window, vouched
        progress.n_open += 1
        if progress.n_open == WINDOW_SECONDS:
            self.close_piece()
        before = progress.usable_seconds
        progress.usable_seconds = max(before, progress.closed_seconds + progress.open_seconds)
        if credit < _SPOILED:
            self.contact = replace(self.contact, usable=False, moved=True)
        return window if vouched and progress.usable_seconds > before else None

    def _pause(self, *, spoiled: bool) -> None:
        progress = self._progress
        if progress.n_open and not progress.vouched:
            progress.usable_seconds = progress.closed_seconds
        self.close_piece()
        self._slide(self._step / self.sfreq, _CONTEXT_SECONDS)
        self._window, progress.vouched = None, False
        self.contact = replace(self.contact, usable=False, moved=spoiled)

    def _open_signal(self) -> CleanSignal:
        """The end of the window. If that cannot be told in it, its seconds are cleaned apart."""
        n_heard, n_open = len(self._progress.credits), self._progress.n_open
        window = self._window or self._clean(0, n_heard)[0]
        assert window is not None, "it was usable when it was heard"
        if n_open == n_heard:
            return window
        numbers = self._numbers[: n_heard * self._step]
        is_whole = window.seconds > numbers.size / self.sfreq - _SLACK_SECONDS
        in_order = (np.diff(numbers) > 0).all()
        apart = None if is_whole and in_order else self._clean(n_heard - n_open, n_heard)[0]
        start = window.seconds - max(self._progress.open_seconds, MIN_STRETCH_SECONDS)
        return apart or between(window, start, window.seconds)

    def _slide(self, credit: float, at_most: int) -> None:
        credits = [*self._progress.credits, credit]
        start = max(0, len(credits) - at_most) * self._step
        self._samples, self._numbers = self._samples[:, start:], self._numbers[start:]
        self._progress.credits = credits[-at_most:]

    def _clean(self, first: int, stop: int) -> tuple[CleanSignal | None, Contact]:
        """These seconds of the buffer, with late samples back in their place."""
        seconds = slice(first * self._step, stop * self._step)
        samples, numbers = self._samples[:, seconds], self._numbers[seconds]
        if (np.diff(numbers) < 0).any():
            order = numbers.argsort()
            samples, numbers = samples[:, order], numbers[order]
        breaks = tuple((np.flatnonzero(np.diff(numbers) > 1) + 1).tolist())
        recording = Recording(samples, self.sfreq, self.channels, breaks=breaks)
        return examine(recording, MIN_STRETCH_SECONDS)[:2]


def examine(recording: Recording, min_seconds: float) -> tuple[CleanSignal | None, Contact, float]:
    """The clean signal if there is enough of it, the contact, and the usable seconds."""
    try:
        signal, quality = clean(recording, None, min_seconds)
    except (PoorQuality, TooShort) as refusal:
        found = refusal.extra["quality"]
        return None, Contact(False, found["channels"], found["warnings"]), found["usable_seconds"]
    return signal, Contact(True, quality.channels, list(quality.warnings)), signal.seconds


def require_rate(channels: Sequence[str], sfreq: float) -> None:
    if len(channels) * sfreq > MAX_VALUES_A_SECOND:
        raise TooLarge(
            f"{len(channels)} channels at {sfreq:g} Hz are over the limit of "
            f"{MAX_VALUES_A_SECOND:,} values a second. Stream at a lower rate."
        )


def samples_of(chunk: Recording, channels: Sequence[str], sfreq: float) -> FloatArray:
    """The chunk's rows for a stream of these channels, which began at this rate."""
    if not math.isclose(chunk.sfreq, sfreq, rel_tol=1e-3):
        raise InvalidRequest(
            f"This stream began at {sfreq:g} Hz, and the chunk says {chunk.sfreq:g} Hz. "
            "Keep `sfreq` the same."
        )
    row_of = {name: row for row, name in enumerate(chunk.channels)}
    if missing := [name for name in channels if name not in row_of]:
        raise MissingChannels(
            f"The signal lacks {listed(missing)}; it has {listed(chunk.channels)}. Use a "
            "headset with the same electrodes, or correct `channel_names`.",
            missing=missing,
        )
    return chunk.samples[[row_of[name] for name in channels]]
