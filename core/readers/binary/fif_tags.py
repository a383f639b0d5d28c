"""The tags of a FIF file, sorted into what MNE needs to decode its EEG.

MNE follows a file's pointers, sizes and names of further files as they stand. It is given only
these few tags, each of a checked type and size, so that it meets none of those.
"""

import struct
from collections.abc import Iterator
from dataclasses import dataclass, field

from ...common.errors import TooLarge, UnreadableRecording
from ...signal import limits

FILE_ID = struct.pack(">iii", 100, 31, 20)

_TAG = struct.Struct(">iIii")
_DIRECTORY_POINTER, _BLOCK_START, _BLOCK_END = 101, 104, 105
_ROLE, _N_CHANNELS, _SFREQ, _CHANNEL, _BUFFER, _SKIP = 115, 200, 201, 203, 300, 301
_FIRST_SAMPLE, _CHANNEL_NAME, _NAMES, _COMMENT = 208, 258, 3507, 206
_ONSETS = 3568
_MEASUREMENT, _INFO, _RAW, _CHANNEL_DETAILS, _REFERENCE, _BAD_CHANNELS = (
    100,
    101,
    102,
    113,
    118,
    359,
)
_ANNOTATIONS = 3810
_RAW_BLOCKS = (_RAW, 112, 119)
_INT, _FLOAT, _CHANNEL_STRUCT = 3, 4, 30
_INFO_TAGS = {_N_CHANNELS: (_INT, 4), _SFREQ: (_FLOAT, 4), _CHANNEL: (_CHANNEL_STRUCT, 96)}
_VALUE_BYTES = {2: 2, 3: 4, 4: 4, 5: 8, 16: 2}
_NEXT_FILE = struct.pack(">i", 2)
_MAX_TAGS = 2**20
_MAX_TEXT = 2**20


@dataclass
class FifContents:
    info: list[bytes] = field(default_factory=list)
    n_channels: int = 0
    long_names: list[str] = field(default_factory=list)
    bad_channels: list[str] = field(default_factory=list)
    buffers: list[tuple[int, memoryview]] = field(default_factory=list)
    """The type and the values of each."""
    n_samples: int = 0
    skipped: dict[int, int] = field(default_factory=dict)
    """Samples that were not acquired, by the sample that follows them."""
    first_sample: int = 0
    onsets: tuple[float, ...] = ()
    annotations: list[str] = field(default_factory=list)
    continues: bool = False
    is_whole: bool = False

    def pieces(self, most_bytes: int) -> Iterator[bytes]:
        """The recording as a series of small valid files."""
        batch, size = [], 0
        for kind, values in self.buffers:
            frame = _VALUE_BYTES[kind] * self.n_channels
            step = max(most_bytes // frame, 1) * frame
            for start in range(0, len(values), step):
                batch.append(_tag(_BUFFER, kind, values[start : start + step]))
                size += len(batch[-1])
                if size >= most_bytes:
                    yield self._file(batch)
                    batch, size = [], 0
        if batch:
            yield self._file(batch)

    def _file(self, buffers: list[bytes]) -> bytes:
        start = [FILE_ID + bytes(24), _tag(_DIRECTORY_POINTER, _INT, struct.pack(">i", -1))]
        measurement = _block(_MEASUREMENT, [*_block(_INFO, self.info), *_block(_RAW, buffers)])
        return b"".join([*start, *measurement, _TAG.pack(108, 0, 0, -1)])


def scan(data: bytes) -> FifContents:
    found = FifContents()
    blocks = [0]
    for kind, type, value in _tags(memoryview(data)):
        if kind == _BLOCK_START:
            blocks.append(_integer(value))
        elif kind == _BLOCK_END:
            found.is_whole |= blocks.pop() in _RAW_BLOCKS
        elif blocks[-1] in _RAW_BLOCKS:
            _take_signal(found, kind, type, value)
        elif blocks[-1] == _INFO and _INFO_TAGS.get(kind) == (type, len(value)):
            limits.check_columns(len(found.info) - 1)
            found.info.append(_tag(kind, type, value))
            found.n_channels += kind == _CHANNEL
        elif len(value) <= _MAX_TEXT:
            _take_detail(found, blocks[-2:], kind, value)
    return found


def _take_signal(found: FifContents, kind: int, type: int, value: memoryview) -> None:
    if kind == _FIRST_SAMPLE:
        found.first_sample = _integer(value)
    elif kind == _SKIP and found.buffers:
        last_type, last = found.buffers[-1]
        per_buffer = len(last) // (_VALUE_BYTES[last_type] * found.n_channels)
        found.skipped[found.n_samples] = _integer(value) * per_buffer
    elif kind == _BUFFER and len(value):
        if type not in _VALUE_BYTES or len(value) % (_VALUE_BYTES[type] * found.n_channels):
            raise UnreadableRecording("The FIF file's samples are complex numbers or damaged.")
        found.buffers.append((type, value))
        found.n_samples += len(value) // (_VALUE_BYTES[type] * found.n_channels)


def _take_detail(found: FifContents, blocks: list[int], kind: int, value: memoryview) -> None:
    if blocks == [_INFO, _CHANNEL_DETAILS] and kind == _CHANNEL_NAME:
        found.long_names.append(str(value, "latin-1"))
    elif blocks == [_INFO, _BAD_CHANNELS] and kind == _NAMES:
        found.bad_channels = str(value, "latin-1").split(":")
    elif blocks[-1] == _REFERENCE and kind == _ROLE:
        found.continues |= value == _NEXT_FILE
    elif blocks[-1] == _ANNOTATIONS and kind == _ONSETS:
        found.onsets = struct.unpack_from(f">{len(value) // 4}f", value)
    elif blocks[-1] == _ANNOTATIONS and kind == _COMMENT:
        found.annotations = str(value, "latin-1").split(":")


def _tags(data: memoryview) -> Iterator[tuple[int, int, memoryview]]:
    """Kind, type and value of each tag, up to the first that is not whole."""
    start = 0
    for _ in range(_MAX_TAGS):
        if start + _TAG.size > len(data):
            return
        kind, type, size, following = _TAG.unpack_from(data, start)
        end = start + _TAG.size + size
        if size < 0 or end > len(data):
            return
        yield kind, type, data[start + _TAG.size : end]
        if following and following < end:  # the last tag, or a loop
            return
        start = following or end
    raise TooLarge(f"The FIF file has over {_MAX_TAGS:,} tags. Send a shorter recording.")


def _integer(value: memoryview) -> int:
    return int.from_bytes(value[:4], "big", signed=True)


def _tag(kind: int, type: int, value: bytes | memoryview) -> bytes:
    return _TAG.pack(kind, type, len(value), 0) + value


def _block(kind: int, tags: list[bytes]) -> list[bytes]:
    name = struct.pack(">i", kind)
    return [_tag(_BLOCK_START, _INT, name), *tags, _tag(_BLOCK_END, _INT, name)]
