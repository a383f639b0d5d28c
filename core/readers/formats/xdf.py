"""XDF, the format of LabRecorder, decoded by pyxdf.

pyxdf trusts the sizes in a file, so it is handed only the whole chunks of the chosen stream, once
their sizes have been checked.
"""

import io
import logging
import struct
from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.etree import ElementTree

import numpy as np

from ...common.arrays import FloatArray
from ...common.errors import TooLarge, UnreadableRecording
from ...signal import limits
from ...signal.electrodes import canonical_name
from ...signal.recording import Hints, Recording
from ..binary.multiplexed import demultiplex
from ..channels.columns import Column
from ..channels.labels import is_other_signal
from ..common.upload import Upload
from ..draft import Draft
from ..timing.timeline import Timeline, rate_and_gaps

_MAGIC = b"XDF:"
_HEADER, _SAMPLES, _FOOTER = 2, 3, 6
_VALUE_BYTES = {"int8": 1, "int16": 2, "int32": 4, "int64": 8, "float32": 4, "double64": 8}
_STAMP_BYTES = 8
_MAX_HEADER = 2**20
_MAX_STREAMS = 64
_MAX_CHUNKS = 2**21
_FEWEST_PUSHES, _WRONG_BY = 8, 0.02

# Its messages quote stream names.
logging.getLogger("pyxdf").setLevel(logging.CRITICAL)


@dataclass
class _Stream:
    header: memoryview
    info: ElementTree.Element
    chunks: list[memoryview] = field(default_factory=list)
    n_samples: int = 0
    is_whole: bool = False

    def get(self, name: str) -> str:
        return (self.info.findtext(name) or "").strip()

    @property
    def width(self) -> int:
        return int(self.get("channel_count"))

    def add(self, chunk: memoryview, content: memoryview) -> bool:
        """Keep a chunk of numbers; False if it does not hold the samples that it claims."""
        if value_bytes := _VALUE_BYTES.get(self.get("channel_format")):
            count, start = _varying_int(content, 0)
            stamp_bytes = len(content) - start - count * (1 + self.width * value_bytes)
            if stamp_bytes % _STAMP_BYTES or not 0 <= stamp_bytes <= count * _STAMP_BYTES:
                return False
            self.chunks.append(chunk)
            self.n_samples += count
        return True

    def rank(self) -> tuple[bool, int, int]:
        labels = (label.text or "" for label in self.info.iterfind("desc/channels/channel/label"))
        says_eeg = any(word in self.get("type").upper() for word in ("EEG", "EXG"))
        return says_eeg, sum(canonical_name(label) is not None for label in labels), self.n_samples


def recognises(data: bytes) -> bool:
    return data.startswith(_MAGIC)


def read(upload: Upload, hints: Hints) -> Recording:
    streams = [s for s in _streams(memoryview(upload.data)) if s.n_samples and _may_be_eeg(s)]
    if not streams:
        raise UnreadableRecording("The XDF file has no EEG stream with whole, undamaged samples.")
    stream = max(streams, key=_Stream.rank)
    draft = Draft("XDF", stream_columns(stream.info, stream.width), hints)
    if len(streams) > 1:
        draft.notes.warn(
            f"Of {len(streams)} streams that may be EEG, number {streams.index(stream) + 1} was "
            "read: type EEG is preferred, then the most named sites, then the most samples."
        )
    if not stream.is_whole:
        draft.notes.warn(
            "The XDF stream has no footer, so it was cut short; whole chunks were read."
        )
    nominal = float(stream.get("nominal_srate") or 0) or None
    fastest = max(nominal or 0, hints.sfreq or 0)
    fastest = fastest if limits.MIN_SFREQ <= fastest <= limits.MAX_SFREQ else limits.MAX_SFREQ
    limits.check_signal(len(draft.eeg.indexes), stream.n_samples, fastest)
    samples, stamps = _decode(stream, draft)
    timeline = Timeline(_respaced(stamps, nominal) if nominal else stamps, tick=1.0, live=True)
    return draft.finish(samples, rate_and_gaps(draft, timeline, len(stamps), nominal, nominal=True))


def stream_columns(info: ElementTree.Element, width: int) -> list[Column]:
    """From an LSL stream's description of itself, in a file or live."""
    limits.check_columns(width)
    described = info.findall("desc/channels/channel") or info.findall("desc/channel")
    return list(map(_column, described)) if len(described) == width else [Column("")] * width


def _respaced(stamps: FloatArray, nominal: float) -> FloatArray:
    """LSL stamps a pushed chunk once, and spaces its samples by the nominal rate, even if wrong."""
    is_first = ~(np.abs(np.diff(stamps, prepend=-np.inf) * nominal - 1) < 1e-4)
    firsts = np.flatnonzero(is_first)
    if not _FEWEST_PUSHES <= len(firsts) <= len(stamps) / 2:
        return stamps
    pace = np.median(np.diff(stamps[firsts]) / np.diff(firsts))
    are_dropouts = np.median(np.diff(firsts)) > max(nominal, limits.MIN_SFREQ)  # over a second
    if are_dropouts or abs(pace * nominal - 1) < _WRONG_BY or not pace > 0:
        return stamps
    first = firsts[np.cumsum(is_first) - 1]
    return stamps[first] + (np.arange(len(stamps)) - first) * pace


def _may_be_eeg(stream: _Stream) -> bool:
    says_eeg, n_sites, _ = stream.rank()
    if stream.get("channel_format") not in _VALUE_BYTES or is_other_signal(stream.get("type")):
        return False
    return says_eeg or n_sites > 0 or stream.get("type").lower() in ("", "signal", "data", "raw")


def _column(channel: ElementTree.Element) -> Column:
    kind = (channel.findtext("type") or "").strip()
    label = channel.findtext("label") or channel.findtext("name") or ""
    is_eeg = True if kind.upper() == "EEG" else False if is_other_signal(kind) else None
    return Column(label, channel.findtext("unit") or "", is_eeg)


def _streams(data: memoryview) -> list[_Stream]:
    streams: dict[bytes, _Stream] = {}
    for tag, chunk, content in _chunks(data):
        key = bytes(content[:4])
        if tag == _HEADER and key not in streams:
            if len(streams) == _MAX_STREAMS:
                raise TooLarge(f"The XDF file has over {_MAX_STREAMS} streams.")
            streams[key] = _Stream(chunk, _parse_header(content[4:]))
        elif tag == _FOOTER and key in streams:
            streams[key].is_whole = True
        elif tag == _SAMPLES and key in streams and not streams[key].add(chunk, content[4:]):
            break
    return list(streams.values())


def _chunks(data: memoryview) -> Iterator[tuple[int, memoryview, memoryview]]:
    """Tag, bytes and content of each chunk, up to the first that is not whole."""
    start = len(_MAGIC)
    for _ in range(_MAX_CHUNKS):
        length, content = _varying_int(data, start)
        end = content + length
        if length < 2 or end > len(data):
            return
        yield struct.unpack_from("<H", data, content)[0], data[start:end], data[content + 2 : end]
        start = end
    raise TooLarge(f"The XDF file has over {_MAX_CHUNKS:,} chunks. Send a shorter recording.")


def _varying_int(data: memoryview, start: int) -> tuple[int, int]:
    """The value, -1 if invalid, and the position after it."""
    size = data[start] if start < len(data) else 0
    end = start + 1 + size
    return int.from_bytes(data[start + 1 : end], "little") if size in (1, 4, 8) else -1, end


def _parse_header(xml: memoryview) -> ElementTree.Element:
    limits.check_bytes(len(xml), _MAX_HEADER, "An XDF stream header")
    text = str(xml, "utf-8", "replace")
    if "<!DOCTYPE" in text:
        raise UnreadableRecording("The XDF header declares XML entities, which are not read.")
    try:
        return ElementTree.fromstring(text)
    except ElementTree.ParseError:  # such a stream is passed over
        return ElementTree.Element("info")


def _decode(stream: _Stream, draft: Draft) -> tuple[FloatArray, FloatArray]:
    import pyxdf

    samples = draft.empty(stream.n_samples)
    stamps = np.empty(stream.n_samples)
    done = 0

    def keep(values: FloatArray, times: FloatArray, info: dict, _: int) -> tuple:
        """Takes each chunk as it is decoded, so that pyxdf holds no second copy."""
        nonlocal done
        samples[:, done : done + len(times)] = demultiplex(values, draft.eeg.indexes)
        stamps[done : done + len(times)] = times
        done += len(times)
        return values[:0].copy(), times[:0].copy(), info

    file = io.BytesIO(b"".join([_MAGIC, stream.header, *stream.chunks]))
    pyxdf.load_xdf(file, on_chunk=keep, synchronize_clocks=False, dejitter_timestamps=False)
    if done != stream.n_samples:
        raise UnreadableRecording("The XDF stream is damaged. Export it again.")
    return samples, stamps
