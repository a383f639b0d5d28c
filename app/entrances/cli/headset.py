"""A headset's stream of samples, through BrainFlow."""

import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Any

import numpy as np

from core.common.arrays import FloatArray
from core.common.errors import InvalidRequest, UnreadableRecording
from eegauth.uploads import pack_samples

try:
    from brainflow.board_shim import BoardIds, BoardShim, BrainFlowInputParams
    from brainflow.exit_codes import BrainFlowError
except ImportError:
    raise InvalidRequest(
        "--board needs BrainFlow. Install eegauth with its `headset` extra, or run "
        "`pip install brainflow`."
    ) from None

_POLL_SECONDS = 0.1
_SILENCE_SECONDS = 5.0

_BOARDS = {
    board.name.lower().replace("_board", "").replace("_", "-"): board
    for board in BoardIds
    if board is not BoardIds.NO_BOARD
}
_RELAYS = (BoardIds.PLAYBACK_FILE_BOARD, BoardIds.STREAMING_BOARD)
"""They pass on the samples of another board."""


class Headset:
    def __init__(self, name: str, options: Mapping[str, str]) -> None:
        """Checks the name and options, and opens nothing."""
        BoardShim.disable_board_logger()
        board, params = _board_id(name), _input_params(options)
        if board in _RELAYS and "master_board" not in options:
            raise InvalidRequest("Name the board that it relays: --board-option master_board=NAME.")
        layout = BoardShim.get_board_descr(params.master_board if board in _RELAYS else board)
        if not layout.get("eeg_channels"):
            raise InvalidRequest("BrainFlow knows no EEG channel of this board.")
        self._sfreq: int = layout["sampling_rate"]
        self._rows = [*layout["eeg_channels"], layout["package_num_channel"]]
        self._names = [*_site_names(layout), "counter"]
        self._board = BoardShim(board, params)

    @contextmanager
    def streaming(self) -> Iterator[None]:
        try:
            self._board.prepare_session()
            self._board.start_stream()
            yield
        except BrainFlowError as error:
            raise UnreadableRecording(
                f"BrainFlow failed with {error}. Check that the headset is on and not in use, "
                "and its --board-option, such as serial_port."
            ) from None
        finally:
            with suppress(BrainFlowError):
                self._board.release_session()

    def record(self, seconds: float, tick: Callable[[float], None]) -> bytes:
        """The next `seconds` as a file to send. `tick` is told how many are left."""
        self._board.get_board_data()  # what has piled up is from before the countdown
        wanted = round(seconds * self._sfreq)
        blocks: list[FloatArray] = []
        have = 0
        while have < wanted:
            tick((wanted - have) / self._sfreq)
            blocks.append(self._next_block())
            have += blocks[-1].shape[1]
        # From the packet counter, the server finds the samples that the radio lost.
        samples = np.hstack(blocks)[:, :wanted]
        return pack_samples(samples, channel_names=self._names, sfreq=self._sfreq, unit="uV")

    def _next_block(self) -> FloatArray:
        deadline = time.monotonic() + _SILENCE_SECONDS
        while time.monotonic() < deadline:
            time.sleep(_POLL_SECONDS)
            if (block := self._board.get_board_data()).size:
                return block[self._rows]
        raise UnreadableRecording(
            f"The headset sent nothing for {_SILENCE_SECONDS:g} s. Check its battery and range."
        )


def _board_id(name: str) -> BoardIds:
    spelling = name.strip().lower().replace("_", "-").replace("-board", "")
    if spelling not in _BOARDS:
        raise InvalidRequest(f"Unknown board {name!r}. Choose from: {', '.join(sorted(_BOARDS))}.")
    return _BOARDS[spelling]


def _input_params(options: Mapping[str, str]) -> BrainFlowInputParams:
    params = BrainFlowInputParams()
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
