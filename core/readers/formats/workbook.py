"""Excel's .xlsx, opened by openpyxl. The sheet with the EEG is read as a text table."""

import io
from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import datetime, time, timedelta
from itertools import islice
from typing import IO, Any

from ...common.errors import TooLarge, UnreadableRecording
from ...signal import limits
from ...signal.electrodes import canonical_name
from ...signal.recording import Hints, Recording
from ..common.quiet import quietly
from ..common.units import split_unit
from ..common.upload import Part, Upload, is_workbook, zip_members
from . import delimited

_MAX_BYTES = 256 * 2**20
_MAX_CELL_ELEMENTS = 2**23
_MAX_OTHER_ELEMENTS = 2**17
_MAX_ROW_ELEMENTS = 2**17
_MAX_CELLS = 2**23
_EXCEL_ROWS = 2**20
_ROWS_OF_A_RECORDING = 256
_HEADING_BYTES, _HEADING_ROWS = 2**14, 32
_BLOCK = 2**20
_ADVICE = "Save the sheet as CSV."

recognises = is_workbook


def read(upload: Upload, hints: Hints) -> Recording:
    text, warnings = eeg_sheet(upload.data)
    recording = delimited.read(Upload(Part("sheet", text)), hints, "Excel")
    return replace(recording, warnings=(*recording.warnings, *warnings))


def eeg_sheet(data: bytes) -> tuple[bytes, list[str]]:
    """The likeliest sheet as text, and a warning if there was a choice."""
    _check_size(data)
    sheets = _sheets(data)
    text = max(sheets, key=_rank, default=b"")
    if not text.strip():
        raise UnreadableRecording("The workbook is empty, or holds only formulas without results.")
    if sum(sheet.count(b"\n") >= _ROWS_OF_A_RECORDING for sheet in sheets) < 2:
        return text, []
    return text, [f"Of {len(sheets)} sheets, only number {sheets.index(text) + 1} was read."]


def _rank(sheet: bytes) -> tuple[bool, int]:
    """A long sheet with electrodes for headings comes first, and then the largest."""
    rows = sheet[:_HEADING_BYTES].decode(errors="replace").split("\n")[:_HEADING_ROWS]
    names_sites = any(
        sum(canonical_name(split_unit(cell)[0]) is not None for cell in row.split("\t")) > 1
        for row in rows
    )
    return names_sites and sheet.count(b"\n") >= _ROWS_OF_A_RECORDING, len(sheet)


def _check_size(data: bytes) -> None:
    """openpyxl makes an object of every XML element, so they are counted first."""
    archive, members = zip_members(data, min(limits.unpacked_limit(len(data)), _MAX_BYTES))
    of_cells = others = 0
    for member in members:
        name = member.filename.lower()
        if not name.endswith((".xml", ".rels")) or name.startswith(("xl/chart", "xl/calc")):
            continue
        in_row = 0
        for n_elements, ends_row in _elements(archive.open(member)):
            if "worksheets/" in name or "sharedstrings" in name:
                of_cells += n_elements
                in_row = 0 if ends_row else in_row + n_elements
            else:
                others += n_elements
            if of_cells > _MAX_CELL_ELEMENTS or in_row > _MAX_ROW_ELEMENTS:
                raise _too_many_cells()
            if others > _MAX_OTHER_ELEMENTS:
                raise TooLarge(f"The workbook holds too much beside its cells. {_ADVICE}")


def _elements(xml: IO[bytes]) -> Iterator[tuple[int, bool]]:
    """For each block, how many elements begin in it, and whether a row or a string ends."""
    while block := xml.read(_BLOCK):
        yield block.count(b"<") - block.count(b"</"), b"row>" in block or b"si>" in block


def _sheets(data: bytes) -> list[bytes]:
    import openpyxl

    with quietly():
        book = openpyxl.load_workbook(
            io.BytesIO(data), read_only=True, data_only=True, keep_links=False
        )
    sheets, n_cells = [], 0
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # some writers state them wrongly
        text = io.BytesIO()
        for row in islice(sheet.iter_rows(values_only=True), _EXCEL_ROWS):
            n_cells += len(row) + 1
            if n_cells > _MAX_CELLS:
                raise _too_many_cells()
            text.write(_line(row).encode())
        sheets.append(text.getvalue())
    return sheets


def _line(row: Iterable[Any]) -> str:
    return "\t".join(map(_cell, row)) + "\n"


def _cell(value: Any) -> str:
    if isinstance(value, str):
        return " ".join(value.split())
    if isinstance(value, datetime | time):
        return value.isoformat(timespec="milliseconds")
    if isinstance(value, timedelta):
        return str(value.total_seconds())
    return "" if value is None else str(int(value) if isinstance(value, bool) else value)


def _too_many_cells() -> TooLarge:
    return TooLarge(f"The workbook has over {_MAX_CELL_ELEMENTS // 2:,} cells. {_ADVICE}")
