"""A headset's stream of samples, through Lab Streaming Layer."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from xml.etree import ElementTree

import numpy as np

from app.entrypoints.cli.live.headset import POLL_SECONDS, TIME, Headset
from app.entrypoints.cli.output import some
from core.common.arrays import FloatArray
from core.common.errors import InvalidRequest, UnreadableRecording
from core.readers.channels.columns import Column
from core.readers.formats.xdf import stream_columns
from core.signal import limits
from core.signal.recording import Hints

try:
    import pylsl
    from pylsl.util import LostError
    from pylsl.util import TimeoutError as LslTimeout
except (ImportError, RuntimeError):  # the second, where the wheel came without liblsl
    raise InvalidRequest(
        "--lsl needs pylsl and its library liblsl. Install eegauth with its `headset` extra. If "
        "you have, install liblsl too and set PYLSL_LIB to its path."
    ) from None

_SEARCHES = (1.0, 2.0, 5.0)
"""Seconds. Each search hears every stream out, so that a name which two share is noticed."""
_CONNECT_SECONDS = 10.0
_SAMPLES_A_PULL = 4096
_JUDGED_SECONDS, _SLACK_SECONDS = 2.0, 1.0
_WRONG_BY = 0.15  # more than jitter does to so few stamps


class LslStream(Headset):
    def __init__(self, name: str, hints: Hints) -> None:
        super().__init__(hints)
        self._name = name

    @contextmanager
    def streaming(self) -> Iterator[None]:
        # The stamps stay as the source gave them: smoothing would hide the samples that it lost.
        self._inlet = pylsl.StreamInlet(_find(self._name), recover=False)
        self._waiting: list[list[float]] = []
        try:
            info = self._inlet.info(_CONNECT_SECONDS)
            if info.channel_format() == pylsl.cf_string:
                raise UnreadableRecording(f"The stream {self._name!r} holds markers, not EEG.")
            self._inlet.open_stream(_CONNECT_SECONDS)
            self._select_channels(_columns(info), self._rate(info.nominal_srate()))
            yield
        except (LostError, LslTimeout):
            raise UnreadableRecording(
                f"The stream {self._name!r} broke off. Check the program that sends it."
            ) from None
        finally:
            self._inlet.close_stream()

    def _pull(self) -> FloatArray:
        self._receive()
        rows, self._waiting = self._waiting, []
        return np.array(rows, float).T

    def _receive(self) -> None:
        while True:
            samples, stamps = self._inlet.pull_chunk(max_samples=_SAMPLES_A_PULL)
            self._waiting += ([*row, at, np.nan] for row, at in zip(samples, stamps, strict=True))
            if len(stamps) < _SAMPLES_A_PULL:
                return

    def _rate(self, nominal: float) -> float:
        """The nominal rate was only typed in by someone, so the first stamps check it."""
        offered = [rate for rate in (nominal, self.hints.sfreq) if rate]
        if not offered:
            raise UnreadableRecording(f"The stream {self._name!r} states no rate. Give `sfreq`.")
        seen = self._pace() or offered[0]
        sfreq = min(offered, key=lambda rate: abs(np.log(rate / seen)))
        if not limits.MIN_SFREQ <= sfreq <= limits.MAX_SFREQ:
            raise UnreadableRecording(
                f"The stream {self._name!r} runs at {sfreq:g} Hz, so it is not raw EEG."
            )
        if len(set(offered)) > 1:
            outcome = "so --sfreq was not used" if sfreq == nominal else "but --sfreq fits better"
            self._warn([f"The stream states {nominal:g} Hz, {outcome}."])
        if abs(seen / sfreq - 1) > _WRONG_BY:
            doubt = f"The timestamps suggest about {seen:.0f} Hz, not the {sfreq:g} Hz used."
            self._warn([f"{doubt} Unless samples were lost, give the true rate with --sfreq."])
        return float(sfreq)

    def _pace(self) -> float | None:
        """Samples a second, by the stamps of the first seconds. Their signal is kept."""
        deadline = time.monotonic() + _JUDGED_SECONDS + _SLACK_SECONDS
        while time.monotonic() < deadline:
            self._receive()
            stamps = [row[TIME] for row in self._waiting]
            if stamps and stamps[-1] - stamps[0] >= _JUDGED_SECONDS:
                step = np.polyfit(range(len(stamps)), np.subtract(stamps, stamps[0]), 1)[0]
                return float(1 / step) if step > 0 else None
            time.sleep(POLL_SECONDS)
        return None


def _find(name: str) -> Any:
    """By name, else by source id, else by type. Programs such as muselsl reuse one name."""
    for seconds in _SEARCHES:
        streams = pylsl.resolve_streams(seconds)
        found = (
            [stream for stream in streams if stream.name() == name]
            or [stream for stream in streams if stream.source_id() == name]
            or [stream for stream in streams if stream.type().lower() == name.lower()]
        )
        found = [stream for stream in found if stream.type().upper() == "EEG"] or found
        if len(found) == 1:
            return found[0]
        if found:
            ids = some([f"{stream.name()!r} ({stream.source_id()!r})" for stream in found])
            raise InvalidRequest(
                f"{len(found)} streams answer to {name!r}: {ids}. "
                "Give --lsl the name, or the source id in brackets, of just one."
            )
    others = [f"{stream.name()!r} ({stream.type()})" for stream in streams]
    advice = f"Found: {', '.join(others)}." if others else "Start the headset's LSL program first."
    raise InvalidRequest(f"No LSL stream is named {name!r}. {advice}")


def _columns(info: Any) -> list[Column]:
    try:
        described = ElementTree.fromstring(info.as_xml())
    except (ElementTree.ParseError, UnicodeError):
        described = ElementTree.Element("info")
    return stream_columns(described, info.channel_count())
