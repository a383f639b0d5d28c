"""BrainVision: a .vhdr or .ahdr header, its data file and, optionally, a .vmrk of markers.

Decoded here, and checked against MNE in the tests: MNE opens the paths that the header names.
"""

import re
from itertools import islice

import numpy as np

from ...common.arrays import FloatArray
from ...common.errors import UnreadableRecording
from ...signal import limits
from ...signal.recording import Hints, Recording
from ..binary.multiplexed import demultiplex
from ..channels.columns import Column
from ..common.text import count_lines, count_runs, open_text, opening
from ..common.upload import Upload
from ..draft import Draft, Gaps, epoch_starts
from ..tables.cells import WHITESPACE, Dialect
from ..tables.wide import long_row

DATA_SUFFIXES = (".eeg", ".dat", ".seg")

_SIGNATURE = re.compile(r"Brain\s?Vision.{0,40}Header\sFile", re.I)
_SECTIONS = ("[commoninfos]", "[binaryinfos]", "[asciiinfos]", "[channelinfos]")
_BINARY_TYPES = {"INT_16": "i2", "UINT_16": "u2", "INT_32": "i4", "IEEE_FLOAT_32": "f4"}
_NEW_SEGMENT = re.compile(r"^\s*Mk\d+\s*=\s*New Segment\s*,[^,\n]*,\s*(\d{1,12})", re.I | re.M)
_MAX_HEADER = 2**20
_MAX_MARKERS = 2**25
_LINES_AT_ONCE = 1024


def recognises(data: bytes) -> bool:
    return _SIGNATURE.search(opening(data)[:256]) is not None


def read(upload: Upload, hints: Hints) -> Recording:
    header = _Header(upload.data)
    if header.get("DataType", "TIMEDOMAIN").upper() != "TIMEDOMAIN":
        raise UnreadableRecording("The BrainVision file holds spectra. Export the raw EEG.")
    data = upload.companion(header.get("DataFile"), DATA_SUFFIXES)
    if data is None:
        raise upload.missing(header.get("DataFile"), DATA_SUFFIXES)
    columns, resolutions = header.channels()
    draft = Draft("BrainVision", columns, hints)
    is_text = header.get("DataFormat").upper() == "ASCII"
    n_columns = len(columns) + (not is_text and _has_hidden_column(upload, header))
    samples = (_read_text if is_text else _read_binary)(data, header, draft, n_columns)
    samples *= resolutions[list(draft.eeg.indexes), None]
    stated = header.number("DataPoints", 0)
    if stated and stated != samples.shape[1]:
        draft.notes.warn(
            f"The data file holds {samples.shape[1]} samples, not the {stated:.0f} stated."
        )
    return draft.finish(samples, _segments(upload, header, draft, samples.shape[1]))


def _has_hidden_column(upload: Upload, header: "_Header") -> bool:
    """Under an .ahdr, the V-Amp stores one more channel than it lists. Files get renamed."""
    markers = header.get("MarkerFile").lower()
    if upload.main.path.suffix == ".ahdr" or markers.endswith(".amrk"):
        return True
    return (
        not markers and upload.main.path.suffix != ".vhdr" and "V-Amp" in opening(upload.data)[:64]
    )


class _Header:
    """Not quite INI: [Comment] is free text, and several sections have the keys Ch1, Ch2..."""

    def __init__(self, data: bytes) -> None:
        self._values: dict[str, str] = {}
        section = ""
        for line in map(str.strip, open_text(data).read(_MAX_HEADER).split("\n")):
            key, equals, value = line.partition("=")
            if line.startswith("["):
                section = "".join(line.lower().split())
            elif equals and section in _SECTIONS:
                self._values.setdefault(key.strip().lower(), value.strip().strip("'\""))

    def get(self, key: str, default: str = "") -> str:
        return self._values.get(key.lower()) or default

    def number(self, key: str, default: float | None = None) -> float:
        return _number(self.get(key), key, default)

    @property
    def sfreq(self) -> float | None:
        interval = self.number("SamplingInterval", 0)
        return 1e6 / interval if interval else None

    @property
    def is_vectorised(self) -> bool:
        return self.get("DataOrientation").upper().startswith("VECTORI")

    def channels(self) -> tuple[list[Column], FloatArray]:
        n_channels = int(self.number("NumberOfChannels"))
        limits.check_columns(n_channels)
        columns, resolutions = [], []
        for key in (f"Ch{number}" for number in range(1, n_channels + 1)):
            if not self.get(key):
                raise UnreadableRecording(f"The BrainVision header has no line for {key}.")
            label, _, resolution, unit, *_ = [*self.get(key).split(","), "", "", ""]
            if unit.strip().isdigit():
                raise UnreadableRecording(
                    f"The resolution of {key} has a decimal comma. Use a point."
                )
            columns.append(Column(label.replace(r"\1", ","), unit.strip() or "uV"))
            resolutions.append(_number(resolution, f"resolution of {key}", 1.0))
        return columns, np.array(resolutions, np.float32)


def _number(text: str, what: str, default: float | None) -> float:
    value = Dialect(";").number(text.replace(",", "."))
    if not text.strip() and default is not None:
        return default
    if value is None or not np.isfinite(value):
        raise UnreadableRecording(f"The BrainVision header has no valid {what}.")
    return value


def _read_binary(data: bytes, header: _Header, draft: Draft, n_columns: int) -> FloatArray:
    kind = _BINARY_TYPES.get(header.get("BinaryFormat", "INT_16").upper())
    if kind is None:
        raise UnreadableRecording(f"BinaryFormat must be one of {', '.join(_BINARY_TYPES)}.")
    big_endian = header.get("UseBigEndianOrder").upper() == "YES" and kind != "f4"
    dtype = np.dtype((">" if big_endian else "<") + kind)
    start, trailer = (max(int(header.number(key, 0)), 0) for key in ("DataOffset", "TrailerSize"))
    n_samples, spare = divmod(max(len(data) - start - trailer, 0), dtype.itemsize * n_columns)
    draft.set_rate(header.sfreq, n_samples)
    values = np.frombuffer(data, dtype, n_samples * n_columns, start)
    if not header.is_vectorised:
        if spare:
            draft.notes.warn("The data file ends in a partial sample, which was left out.")
        return demultiplex(values.reshape(n_samples, n_columns), draft.eeg.indexes)
    if spare or header.number("DataPoints", 0) not in (0, n_samples):
        raise UnreadableRecording(
            "The data file is not as long as its header says, and stores one channel after "
            "another, so they cannot be told apart. Send the complete file."
        )
    return demultiplex(values.reshape(n_columns, n_samples).T, draft.eeg.indexes)


def _read_text(data: bytes, header: _Header, draft: Draft, n_columns: int) -> FloatArray:
    dialect = Dialect(WHITESPACE, "," if header.get("DecimalSymbol") == "," else ".")
    skip_lines, skip_columns = (int(header.number(key, 0)) for key in ("SkipLines", "SkipColumns"))
    limits.check_size(1 if header.is_vectorised else len(draft.eeg.indexes), count_lines(data))
    length = count_runs(data, " \t\r\n") // (n_columns + skip_columns) - skip_lines
    limits.check_signal(len(draft.eeg.indexes), length, header.sfreq or limits.MAX_SFREQ)
    lines = filter(str.strip, islice(open_text(data), skip_lines, None))
    rows = (line.split(None, skip_columns)[-1].strip() for line in lines)
    if header.is_vectorised:
        channels = {}
        for index, row in enumerate(islice(rows, n_columns)):
            if index in draft.eeg.indexes:
                channels[index] = long_row(row, dialect, "the data file").astype(np.float32)
                limits.check_size(len(draft.eeg.indexes), len(channels[index]))
        draft.set_rate(header.sfreq, max(map(len, channels.values()), default=0))
        return np.stack([channels[index] for index in draft.eeg.indexes])
    blocks = [draft.empty(0)]
    while block := list(islice(rows, _LINES_AT_ONCE)):
        values = long_row(" ".join(block), dialect, "the data file")
        if len(values) != len(block) * n_columns:
            raise UnreadableRecording(f"A line of the data file does not hold {n_columns} values.")
        blocks.append(demultiplex(values.reshape(-1, n_columns), draft.eeg.indexes))
    draft.set_rate(header.sfreq, sum(block.shape[1] for block in blocks))
    return np.concatenate(blocks, axis=1)


def _segments(upload: Upload, header: _Header, draft: Draft, n_samples: int) -> Gaps:
    """Where the recording was paused, or cut into trials."""
    starts = epoch_starts(int(header.number("SegmentDataPoints", 0)), n_samples)
    markers = upload.companion(header.get("MarkerFile"), (".vmrk", ".amrk"))
    if markers is not None:
        starts |= {
            int(at) - 1 for at in _NEW_SEGMENT.findall(open_text(markers).read(_MAX_MARKERS))
        }
    elif header.get("MarkerFile"):
        draft.notes.warn(
            "The marker file (.vmrk) was not sent, so any pauses in the recording are unknown."
        )
    return dict.fromkeys(starts, 0.0)
