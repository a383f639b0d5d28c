"""CSV, TSV and the text files that headsets write."""

import re
from collections.abc import Iterator
from dataclasses import replace

from ...common.errors import InvalidRequest, UnreadableRecording
from ...signal import limits
from ...signal.recording import Hints, Recording
from ..common.notes import Notes
from ..common.text import as_utf8, count_lines, count_runs, open_text, opening
from ..common.upload import Upload
from ..draft import UnknownRate
from ..layouts import muse_messages, neuroelectrics
from ..layouts.conversion import read_table
from ..layouts.layout import Layout
from ..tables import sensor_rows
from ..tables.cells import AMBIGUOUS_COMMAS, Dialect, is_comment
from ..tables.decimals import mixes_decimal_marks, with_decimal_points
from ..tables.sniffing import Line, Outline, outline, sniff_dialect
from ..tables.table import HEAD_ROWS, Table
from ..tables.text_table import TextTable
from ..tables.wide import is_wide, wide_table

_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1b-\x1f]")
_NO_TABLES = {
    r'"(?:samples|data)"\s*:\s*\[': "The file looks like JSON with text before it. Remove that.",
    r"^\{\d+ [^\s,]+, ?\d+ ": "This is a sparse ARFF file. Save it with a value for every column.",
    r"ch0_[\d.]{1,24}(?:ms|Hz)\W{1,4}ch0_|deltaAux\W{1,4}theta0": (
        "This EEGEdu export has band powers, a spectrum or a window of filtered signal in each "
        "row. Use its export with one sample a row (Evoked), or record with muse-lsl or Mind "
        "Monitor."
    ),
}
_SNIFF_LINES = HEAD_ROWS + 64
_MOST_LINES_SKIPPED = 2**16
_SNIFF_CHARACTERS = 2**15
_SNIFF_BUDGET = 2**19
_QUICKLY_PARSED = 2**21
_TRIAL_BYTES, _TRIAL_ROWS, _LONGEST_TRIAL = 2**18, 2048, 2**23
_SURELY_SAMPLES = 0.98
"""Of the rows counted: a few may be notes or events."""


def recognises(data: bytes) -> bool:
    text = opening(data).rstrip("\0")
    mostly_ascii = 2 * len(text.encode("ascii", "ignore")) > len(text)
    return mostly_ascii and len(_CONTROL.findall(text)) <= len(text) // 200


def read(upload: Upload, hints: Hints, format: str = "CSV") -> Recording:
    notes = Notes()
    if not hints.legacy and muse_messages.recognises(upload.data):
        recording = _read_muse_messages(upload.data, hints, notes)
    else:
        recording = _read_table(upload, hints, format, notes)
    return replace(recording, warnings=(*recording.warnings, *notes.warnings))


def _read_table(upload: Upload, hints: Hints, format: str, notes: Notes) -> Recording:
    data, dialect, found = sniff(upload.data, notes, hints.legacy)
    if not hints.legacy and (column := sensor_rows.sensor_column(found)) is not None:
        notes.warn("The rows that name another sensor than EEG were left out.")
        limits.check_size(1, count_lines(data) // 2)
        data, dialect, found = sniff(sensor_rows.eeg_rows(data, dialect, found, column), notes)
    n_lines, is_long = count_lines(data), len(data) > _QUICKLY_PARSED
    if is_wide(found, n_lines):
        if is_long:
            start: Table = wide_table(data, dialect, found, opening=True)
            n_cells = count_runs(data, f"{dialect.delimiter[0]}\t\r\n")
            length = n_cells / (len(start.labels) + bool(found.labels))
            _check_length(start, length / len(start.read([0], [])[0][0]), hints, None)
        return read_table(wide_table(data, dialect, found), hints, format)
    _refuse_misleading(found, dialect)
    table = TextTable(data, dialect, found)
    layout = None if hints.legacy else neuroelectrics.recognise(table, upload)
    if is_long:
        n_rows = count_runs(data, "\r\n")
        # Blank lines count by half, because some programs write one after every row.
        limits.check_size(1, max(int(_SURELY_SAMPLES * n_rows), n_lines // 2))
        first = data[: min(max(_TRIAL_BYTES, _TRIAL_ROWS * len(data) // n_rows), _LONGEST_TRIAL)]
        start = TextTable(first, dialect, found)
        _check_length(start, n_rows / count_runs(first, "\r\n"), hints, layout)
    return read_table(table, hints, format, layout=layout)


def _read_muse_messages(data: bytes, hints: Hints, notes: Notes) -> Recording:
    data = as_utf8(data)
    if len(data) > _QUICKLY_PARSED:
        first = data[:_TRIAL_BYTES]
        rows, layout = muse_messages.eeg_rows(first)
        times_as_long = muse_messages.count_eeg(data) / muse_messages.count_eeg(first)
        _check_length(TextTable(*sniff(rows, Notes())), times_as_long, hints, layout)
    rows, layout = muse_messages.eeg_rows(data)
    return read_table(TextTable(*sniff(rows, notes)), hints, layout.format, layout=layout)


def _check_length(start: Table, times_as_long: float, hints: Hints, layout: Layout | None) -> None:
    """Refuse a text that is past a limit, from its start and its size, before it is parsed."""
    try:
        trial = read_table(start, hints, "", layout=layout)
    except UnknownRate:
        raise
    except (UnreadableRecording, InvalidRequest):
        return  # the rest may make up for it
    n_channels, n_samples = trial.samples.shape
    limits.check_signal(n_channels, int(_SURELY_SAMPLES * times_as_long * n_samples), trial.sfreq)


def sniff(data: bytes, notes: Notes, legacy: bool = False) -> tuple[bytes, Dialect, Outline]:
    """The text, with one decimal mark throughout, and how it is laid out."""
    texts = dict(_first_lines(data))
    for pattern, refusal in _NO_TABLES.items():
        if any(re.search(pattern, text) for text in texts.values()):
            raise UnreadableRecording(refusal)
    dialect = sniff_dialect(list(texts.values()))
    if mixes_decimal_marks(list(texts.values()), dialect):
        notes.warn("Some columns have commas and others points. Both were read as decimal marks.")
        return sniff(with_decimal_points(data), notes, legacy)
    lines = [Line(number, text, dialect) for number, text in texts.items()]
    return data, dialect, outline(lines, legacy)


def _first_lines(data: bytes) -> Iterator[tuple[int, str]]:
    """Numbered lines, the long ones cut, without blank lines and runs of one empty row."""
    stream = open_text(data)
    spent, kept, previous = 0, 0, ""
    for number in range(1, _MOST_LINES_SKIPPED):
        line = rest = stream.readline(_SNIFF_CHARACTERS)
        while rest and not rest.endswith("\n"):
            rest = stream.readline(_SNIFF_BUDGET)
        if line.strip() and (line != previous or re.search(r"\d", line)):
            yield number, line.rstrip("\n").lstrip("\ufeff")
            spent, kept, previous = spent + len(line), kept + (not is_comment(line)), line
        if not line or spent > _SNIFF_BUDGET or kept == _SNIFF_LINES:
            return


def _refuse_misleading(found: Outline, dialect: Dialect) -> None:
    """Tables that would parse, and mean something else."""
    sites = [row.sites for row in found.rows]
    if all(sites) and len({site for row in sites for site in row}) > 1:
        raise UnreadableRecording(
            "The table lists one electrode a row. If those rows are samples, "
            "save it with one column for each electrode."
        )
    rows = [row.cells for row in found.rows]
    if found.labels or dialect.delimiter != "," or any("." in row.text for row in found.rows):
        return
    padded = any(re.fullmatch(r"0\d+", cell) for row in rows for cell in row[1:])
    signed = {i for row in rows for i, cell in enumerate(row) if cell.startswith("-")}
    if padded or (len(rows[0]) > 2 and signed == set(range(0, len(rows[0]), 2))):
        raise UnreadableRecording(f"The cells look like halves of numbers. {AMBIGUOUS_COMMAS}")
