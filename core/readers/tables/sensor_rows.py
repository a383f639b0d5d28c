"""Tables in which several sensors share the columns, and a word in each row names the sensor."""

from ..channels.labels import is_other_signal
from ..common.text import open_text
from .cells import Dialect
from .sniffing import Outline


def sensor_column(found: Outline) -> int | None:
    """The column that says EEG in some rows, and names other sensors in the rest."""
    rows = [row.cells for row in found.rows if row.words]
    for column in range(min(map(len, rows), default=0)):
        words = {cells[column].lower() for cells in rows}
        if "eeg" in words and len(words) > 1 and all(map(is_other_signal, words - {"eeg"})):
            return column
    return None


def eeg_rows(data: bytes, dialect: Dialect, found: Outline, column: int) -> bytes:
    """The table with its headings, less the rows of other sensors."""
    kept = bytearray()
    for number, line in enumerate(open_text(data), 1):
        sensor = "".join(dialect.cells(line)[column : column + 1])
        if number < found.rows[0].number or sensor.strip().lower() == "eeg":
            kept += line.encode()
    return bytes(kept)
