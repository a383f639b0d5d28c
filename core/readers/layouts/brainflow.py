"""BrainFlow's files: no headings, and a number of columns that several boards may share."""

from dataclasses import replace

import numpy as np

from ...common.errors import UnreadableRecording
from ...signal.recording import Hints
from ..common.boards import BOARDS, Board
from ..common.devices import DEVICES, Device, device_named, device_of
from ..tables.table import Table
from ..timing import rates
from ..timing.timeline import Timeline
from .layout import Layout, date_tick, is_whole

_ROWS_TIMED = 4096
_MOST_LOST = 0.2


def recognise(table: Table, hints: Hints) -> Layout | None:
    width = len(table.labels)
    time = next((i for i in (width - 2, width - 1) if i > 1 and date_tick(table, i)), None)
    if any(table.labels) or time is None:
        return None
    hinted = device_named(hints.device)
    boards = [board for board in BOARDS if _fits(board, width, time, hints.legacy)]
    if named := [board for board in boards if device_of(board) == hinted]:
        return _layout(named)
    boards = [board for board in boards if _counts(table, board.counter) or hinted]
    if not boards and not _counts(table, 0):
        return None
    boards = _narrowed(boards, table, time)
    is_popular = bool(boards) and all(map(_is_popular, boards))
    if not is_popular:
        if hints.channel_names and len(hints.channel_names) == width:
            return None
        if date_tick(table, time) != 1 or (time == width - 1 and not boards):
            return None
        if hinted and _has_room(hinted, boards, width):
            return Layout("BrainFlow", hinted, range(1, 1 + hinted.n_channels), 0, time)
    if len({board.eeg for board in boards}) == 1:
        return _layout(boards)
    among = f" (it may be {', '.join(board.name for board in boards)})" if boards else ""
    raise UnreadableRecording(
        f"The file looks like BrainFlow's, but its {width} columns do not tell the board{among}. "
        f"Give `device`, or `channel_names` for all {width} columns with - for those that are "
        "not EEG."
    )


def _is_popular(board: Board) -> bool:
    return device_of(board).name in DEVICES


def _fits(board: Board, width: int, time: int, legacy: bool) -> bool:
    """Before BrainFlow 4 no marker followed the time."""
    if _is_popular(board):
        return board.time == time
    return board.time == time and board.width == width and not legacy


def _counts(table: Table, column: int) -> bool:
    """Lenient, because a poor radio link garbles the counter."""
    values = table.head[np.isfinite(table.head[:, column]), column]
    steps = np.diff(values) % 256
    return bool(is_whole(values) and steps.any() and np.isin(steps, (0, 1, 2)).mean() > 0.5)


def _narrowed(boards: list[Board], table: Table, time: int) -> list[Board]:
    """Those that the rate and the manner of counting leave."""
    popular = [board for board in boards if _is_popular(board)]
    muses = [board for board in popular if device_of(board).name == "muse"]
    if muses and np.mean(np.diff(table.head[:, 0]) == 0) > 0.4:
        return muses  # several samples to a count
    is_unique = popular and not muses and popular[0].name != "crown"
    if not boards or (is_unique and len({board.eeg for board in boards}) == 1):
        return popular
    stamps, counter = table.read([time], [time, boards[0].counter], _ROWS_TIMED)[1]
    measured = Timeline(stamps, counter, live=True).measure(None)
    if measured is None:
        return boards if len({board.eeg for board in boards}) > 1 else []
    if at_rate := [board for board in boards if rates.matches(measured, board.sfreq)]:
        return at_rate
    return [b for b in boards if is_unique and _can_run_at(device_of(b), measured.sfreq)]


def _can_run_at(device: Device, sfreq: float) -> bool:
    return any(1 - _MOST_LOST < sfreq / rate < 1.03 for rate in device.rates)


def _has_room(device: Device, boards: list[Board], width: int) -> bool:
    if boards:
        return any(board.n_channels == device.n_channels for board in boards)
    return device.n_channels <= width - 3


def _layout(boards: list[Board]) -> Layout:
    """Of boards whose EEG lies in the same columns. Sites are given only where all agree."""
    board, device = boards[0], device_of(boards[0])
    if len({device_of(board) for board in boards}) > 1:
        wirings = device.wirings if len({board.sites for board in boards}) == 1 else ()
        device = replace(device, name="BrainFlow board", wirings=wirings)
    names = " or ".join(board.name for board in boards)
    said = () if _is_popular(board) else (f"The columns are those of BrainFlow's {names}.",)
    return Layout(
        "BrainFlow", device, board.eeg, board.counter, board.time, unit=board.unit, assumptions=said
    )
