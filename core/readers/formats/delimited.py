"""CSV, TSV and the text files that headsets write."""

import re
from collections.abc import Iterator

from core import limits
from core.arrays import FloatArray
from core.errors import UnreadableRecording
from core.readers.tables.cells import Dialect
from core.readers.tables.conversion import read_table
from core.readers.tables.sniffing import Line, Outline, outline, sniff_dialect
from core.readers.tables.table import HEAD_ROWS, ArrayTable, Table
from core.readers.tables.text_table import TextTable
from core.readers.text import count_lines, open_text, opening
from core.readers.upload import Upload
from core.recording import Hints, Recording
from core.signal.electrodes import tidy

_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1b-\x1f]")
_JSON_LIST = re.compile(r'"samples"\s*:\s*\[')
_SNIFF_LINES = HEAD_ROWS + 64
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
    if len({site for row in found.rows for site in row.sites}) > 1 and all(
        r.sites for r in found.rows
    ):
        raise UnreadableRecording(
            "The table lists one electrode a row. If those rows are samples, "
            "save it with one column for each electrode."
        )
    return TextTable(data, dialect, found)


def _first_lines(data: bytes) -> Iterator[tuple[int, str]]:
    """Numbered lines that are not blank, the long ones cut."""
    stream = open_text(data)
    spent = 0
    for number in range(1, 2 * _SNIFF_LINES):
        line = rest = stream.readline(_SNIFF_CHARACTERS)
        while rest and not rest.endswith("\n"):
            rest = stream.readline(_SNIFF_BUDGET)
        spent += len(line)
        if line.strip():
            yield number, line.rstrip("\n").lstrip("\ufeff")
        if not line or spent > _SNIFF_BUDGET:
            return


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
