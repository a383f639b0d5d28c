"""Text with one channel a line, parsed piece by piece because a line can be very long."""

import io
from collections.abc import Iterator
from itertools import count

import numpy as np

from ...common.arrays import FloatArray
from ...common.errors import UnreadableRecording
from ...signal import limits
from ...signal.electrodes import tidy
from ..common.text import open_text
from .cells import WHITESPACE, Dialect
from .sniffing import Outline
from .table import ArrayTable

_PIECE = 2**18
_SHORTEST_ROW_OF_SAMPLES = 64


def is_wide(found: Outline, n_lines: int) -> bool:
    width = found.rows[-1].n_numbers
    has_names = sum(not label.isdigit() for label in found.labels) > width / 2
    return width >= max(_SHORTEST_ROW_OF_SAMPLES, n_lines) and not has_names


def wide_table(data: bytes, dialect: Dialect, found: Outline, opening: bool = False) -> ArrayTable:
    """With `opening`, only the first piece of each line."""
    is_indexed = found.labels[:1] == [""]
    labels: list[str] = []
    rows: list[FloatArray] = []
    stream = open_text(data)
    for number in count(1):
        pieces = _pieces(stream, dialect)
        if (piece := next(pieces, None)) is None:
            break
        if number >= found.rows[0].number and piece.strip(f"{dialect.delimiter} \n"):
            limits.check_columns(len(rows) + 1)
            piece = piece.lstrip(" \ufeff")
            first, _, rest = piece.partition(dialect.delimiter)
            labelled = is_indexed or not first.strip() or dialect.number(first) is None
            labels.append(tidy(first).strip("'\"") if labelled else "")
            texts = iter(()) if opening else pieces
            rows.append(_values(rest if labelled else piece, texts, dialect, f"line {number}"))
            limits.check_size(min(len(rows), limits.MAX_CHANNELS), len(rows[-1]))
        for _ in pieces:
            pass
    shortest = min(map(len, rows))
    if not opening and max(map(len, rows)) > shortest:
        raise UnreadableRecording(
            "The file has one channel a row, but the rows differ in length: it may be cut short."
        )
    return ArrayTable([row[:shortest] for row in rows], labels, found.preamble)


def long_row(text: str, dialect: Dialect, where: str) -> FloatArray:
    """The numbers in a line of any length."""
    pieces = _pieces(io.StringIO(text), dialect)
    return _values(next(pieces, ""), pieces, dialect, where)


def _values(text: str, pieces: Iterator[str], dialect: Dialect, where: str) -> FloatArray:
    parts, length = [], 0
    for following in pieces:
        parts.append(dialect.numbers(text, where, length))
        length += len(parts[-1])
        limits.check_size(1, length)
        text = following
    last = text.rstrip(f"{dialect.delimiter} \n")
    return np.concatenate([*parts, dialect.numbers(last, where, length)])


def _pieces(stream: io.TextIOBase, dialect: Dialect) -> Iterator[str]:
    """The next line, cut between cells."""
    text = stream.readline(_PIECE)
    while text:
        if dialect.delimiter == WHITESPACE:
            text = text.replace("\t", WHITESPACE)
        if text.endswith("\n") or not (more := stream.readline(_PIECE)):
            yield text
            return
        cells, delimiter, rest = text.rpartition(dialect.delimiter)
        if not delimiter:
            raise UnreadableRecording("A line holds a cell that is far too long to be a number.")
        yield cells
        text = rest + more
