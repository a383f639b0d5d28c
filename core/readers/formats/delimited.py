"""CSV, TSV and the text files that headsets write."""

import re
from collections.abc import Iterator

from core.common.arrays import FloatArray
from core.common.errors import UnreadableRecording
from core.readers.common.text import count_lines, open_text, opening
from core.readers.common.upload import Upload
from core.readers.tables.cells import AMBIGUOUS_COMMAS, Dialect
from core.readers.tables.conversion import read_table
from core.readers.tables.sniffing import Line, Outline, outline, sniff_dialect
from core.readers.tables.table import HEAD_ROWS, ArrayTable, Table
from core.readers.tables.text_table import TextTable
from core.signal import limits
from core.signal.electrodes import tidy
from core.signal.recording import Hints, Recording

_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1b-\x1f]")
_JSON_LIST = re.compile(r'"samples"\s*:\s*\[')
_SNIFF_LINES = HEAD_ROWS + 64
_MOST_LINES_SKIPPED = 2**16
_SNIFF_CHARACTERS = 2**15
_SNIFF_BUDGET = 2**19
_SHORTEST_ROW_OF_SAMPLES = 64


def recognises(data: bytes) -> bool:
    text = opening(data).rstrip("\0")
    mostly_ascii = 2 * len(text.encode("ascii", "ignore")) > len(text)
    return mostly_ascii and len(_CONTROL.findall(text)) <= len(text) // 200


def read(upload: Upload, hints: Hints) -> Recording:
    return read_table(_table(upload.data), hints, "CSV")


def _table(data: bytes) -> Table:
    texts = dict(_first_lines(data))
    if any(_JSON_LIST.search(text) for text in texts.values()):
        raise UnreadableRecording(
            "The file looks like JSON with other text before it. Remove that."
        )
    dialect = sniff_dialect(list(texts.values()))
    found = outline([Line(number, text, dialect) for number, text in texts.items()])
    if _has_channels_in_rows(found, count_lines(data)):
        return _from_rows(data, dialect, found)
    _refuse_misleading(found, dialect)
    return TextTable(data, dialect, found)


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
            spent, kept, previous = spent + len(line), kept + 1, line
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


def _has_channels_in_rows(found: Outline, n_lines: int) -> bool:
    width = found.rows[-1].n_numbers
    has_names = sum(not label.isdigit() for label in found.labels) > width / 2
    return width >= max(_SHORTEST_ROW_OF_SAMPLES, n_lines) and not has_names


def _from_rows(data: bytes, dialect: Dialect, found: Outline) -> Table:
    is_indexed = found.labels[:1] == [""]
    labels: list[str] = []
    rows: list[FloatArray] = []
    for number, line in enumerate(open_text(data), start=1):
        if number < found.rows[0].number or not line.strip(f"{dialect.delimiter} \n"):
            continue
        limits.check_columns(len(rows) + 1)
        line = line.lstrip(" \ufeff")
        first, _, rest = line.partition(dialect.delimiter)
        labelled = is_indexed or not first.strip() or dialect.number(first) is None
        labels.append(tidy(first).strip("'\"") if labelled else "")
        rows.append(dialect.long_row(rest if labelled else line, f"line {number}"))
        limits.check_size(min(len(rows), limits.MAX_CHANNELS), len(rows[-1]))
    if len({len(row) for row in rows}) > 1:
        raise UnreadableRecording(
            "The file has one channel a row, but the rows differ in length: it may be cut short."
        )
    return ArrayTable(rows, labels, found.preamble)
