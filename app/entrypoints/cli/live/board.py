"""A headset's stream of samples, through BrainFlow."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Any

from app.entrypoints.cli.live.brainflow_loader import load_board_shim
from app.entrypoints.cli.live.headset import Headset
from core.common.arrays import FloatArray
from core.common.errors import InvalidRequest, UnreadableRecording
from core.readers.channels.columns import Column
from core.signal.recording import Hints

brainflow: Any = load_board_shim()

_BOARDS = {
    board.name.lower().replace("_board", "").replace("_", "-"): board
    for board in brainflow.BoardIds
    if board.name != "NO_BOARD"
}
_RELAYS = (_BOARDS["playback-file"], _BOARDS["streaming"])
"""They pass on the samples of another board."""


class Board(Headset):
    def __init__(self, name: str, options: Mapping[str, str], hints: Hints) -> None:
        """Checks the name and options, and opens nothing."""
        super().__init__(hints)
        board, params = _board_id(name), _input_params(options)
        if board in _RELAYS and "master_board" not in options:
            raise InvalidRequest("Name the board that it relays: --board-option master_board=NAME.")
        layout = {}
        with suppress(brainflow.BrainFlowError):
            described = params.master_board if board in _RELAYS else board
            layout = brainflow.BoardShim.get_board_descr(described)
        if not (eeg := layout.get("eeg_channels")):
            raise InvalidRequest("BrainFlow knows no EEG channel of this board.")
        self._describe(
            [Column(site, "uV") for site in _site_names(layout)], layout["sampling_rate"]
        )
        self._board_rows = [*eeg, layout["timestamp_channel"], layout["package_num_channel"]]
        self._board = brainflow.BoardShim(board, params)

    @contextmanager
    def streaming(self) -> Iterator[None]:
        try:
            self._board.prepare_session()
            self._board.start_stream()
            yield
        except brainflow.BrainFlowError as error:
            raise UnreadableRecording(
                f"BrainFlow failed with {error}. Check that the headset is on and not in use, "
                "and its --board-option, such as serial_port."
            ) from None
        finally:
            with suppress(brainflow.BrainFlowError):
                self._board.release_session()

    def _pull(self) -> FloatArray:
        block = self._board.get_board_data()
        return block[self._board_rows] if block.size else block


def _board_id(name: str) -> Any:
    spelling = name.strip().lower().replace("_", "-").replace("-board", "")
    if spelling not in _BOARDS:
        raise InvalidRequest(f"Unknown board {name!r}. Choose from: {', '.join(sorted(_BOARDS))}.")
    return _BOARDS[spelling]


def _input_params(options: Mapping[str, str]) -> Any:
    params = brainflow.BrainFlowInputParams()
    defaults = dict(vars(params))
    for name, text in options.items():
        if name not in defaults:
            raise InvalidRequest(
                f"Unknown board option {name!r}. Choose from: {', '.join(defaults)}."
            )
        if name == "master_board":
            params.master_board = _board_id(text).value
        elif isinstance(defaults[name], str):
            setattr(params, name, text)
        elif text.isdecimal():
            setattr(params, name, int(text))
        else:
            raise InvalidRequest(f"The board option {name} is a whole number.")
    return params


def _site_names(layout: Mapping[str, Any]) -> list[str]:
    names = layout.get("eeg_names", "").split(",")
    numbers = range(1, len(layout["eeg_channels"]) + 1)
    return names if all(names) and len(names) == len(numbers) else [f"ch{n}" for n in numbers]
