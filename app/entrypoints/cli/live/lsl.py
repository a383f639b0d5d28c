"""A headset's stream of samples, through Lab Streaming Layer."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from xml.etree import ElementTree

import numpy as np

from app.entrypoints.cli.live.headset import Headset
from app.entrypoints.cli.output import some
from core.common.arrays import FloatArray
from core.common.errors import InvalidRequest, UnreadableRecording
from core.readers.channels.columns import Column
from core.readers.channels.labels import is_other_signal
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


class LslStream(Headset):
    def __init__(self, name: str, hints: Hints) -> None:
        super().__init__(hints)
        self._name = name

    @contextmanager
    def streaming(self) -> Iterator[None]:
        # The stamps stay as the source gave them: smoothing would hide the samples that it lost.
        self._inlet = pylsl.StreamInlet(_find(self._name), recover=False)
        try:
            info = self._inlet.info(_CONNECT_SECONDS)
            self._select_channels(_columns(info), self._rate(info))
            self._inlet.open_stream(_CONNECT_SECONDS)
            yield
        except (LostError, LslTimeout):
            raise UnreadableRecording(
                f"The stream {self._name!r} broke off. Check the program that sends it."
            ) from None
        finally:
            self._inlet.close_stream()

    def _pull(self) -> FloatArray:
        rows: list[list[float]] = []
        while True:
            samples, stamps = self._inlet.pull_chunk(max_samples=_SAMPLES_A_PULL)
            rows += ([*row, stamp, np.nan] for row, stamp in zip(samples, stamps, strict=True))
            if len(stamps) < _SAMPLES_A_PULL:
                return np.array(rows, float).T

    def _rate(self, info: Any) -> float:
        if info.channel_format() == pylsl.cf_string:
            raise UnreadableRecording(f"The stream {self._name!r} holds markers, not EEG.")
        if not (sfreq := info.nominal_srate() or self.hints.sfreq):
            raise UnreadableRecording(f"The stream {self._name!r} states no rate. Give `sfreq`.")
        if not limits.MIN_SFREQ <= sfreq <= limits.MAX_SFREQ:
            raise UnreadableRecording(
                f"The stream {self._name!r} runs at {sfreq:g} Hz, so it is not raw EEG."
            )
        if self.hints.sfreq not in (None, sfreq):
            self._warn([f"The stream states {sfreq:g} Hz, so --sfreq was not used."])
        return float(sfreq)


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
        root = ElementTree.fromstring(info.as_xml())
        described = root.findall("desc/channels/channel") or root.findall("desc/channel")
    except (ElementTree.ParseError, UnicodeError):
        described = []
    if len(described) != info.channel_count():
        return [Column("")] * info.channel_count()
    return [_column(channel) for channel in described]


def _column(channel: ElementTree.Element) -> Column:
    kind = (channel.findtext("type") or "").strip()
    label = channel.findtext("label") or channel.findtext("name") or ""
    is_eeg = True if kind.upper() == "EEG" else False if is_other_signal(kind) else None
    return Column(label, channel.findtext("unit") or "", is_eeg)
