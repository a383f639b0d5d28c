"""A headset's stream of samples, through BrainFlow."""

import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import Any

from app.entrypoints.cli.live import board_commands
from app.entrypoints.cli.live.brainflow_loader import load_board_shim
from app.entrypoints.cli.live.headset import TIME, Headset
from app.entrypoints.cli.output import say
from core.common.arrays import FloatArray
from core.common.errors import InvalidRequest, UnreadableRecording
from core.readers.channels.columns import Column
from core.readers.channels.wiring import pin_numbers, usual_wiring
from core.readers.common.boards import BOARDS
from core.readers.common.devices import device_named
from core.readers.common.hints import checked
from core.signal.recording import Hints

brainflow: Any = load_board_shim()

_BOARDS = {
    board.name.lower().replace("_board", "").replace("_", "-"): board
    for board in brainflow.BoardIds
    if board.name != "NO_BOARD"
}
_RELAYS = ("playback-file", "streaming")
"""They pass on the samples of another board."""
_CONFIG = "config"
"""The board option that holds commands for `config_board`, with semicolons between them."""
_UNITS = {board.name: board.unit for board in BOARDS}


class Board(Headset):
    def __init__(self, name: str, options: Mapping[str, str], hints: Hints) -> None:
        """Checks the name and options, and opens nothing."""
        super().__init__(hints)
        self._name = source = _board_name(name)
        params = _input_params(options)
        if self._name in _RELAYS:
            if "master_board" not in options:
                raise InvalidRequest(
                    "Name the board that it relays: --board-option master_board=NAME."
                )
            source = _board_name(options["master_board"])
        layout = {}
        with suppress(brainflow.BrainFlowError):
            layout = brainflow.BoardShim.get_board_descr(_BOARDS[source])
        if not (eeg := layout.get("eeg_channels")):
            raise InvalidRequest("BrainFlow knows no EEG channel of this board.")

        self._commands = [text for text in options.get(_CONFIG, "").split(";") if text]
        labels = _site_names(layout)
        if usual_wiring(device_named(source), len(eeg)) and not self.hints.channel_names:
            # BrainFlow's names are only OpenBCI's suggestion. The gallery knows the real sites.
            labels = pin_numbers(len(eeg))
            self.hints = checked(replace(self.hints, device=source, channel_names=labels))
        columns = [Column(label, _UNITS.get(source, "uV"), True) for label in labels]
        self._select_channels(columns, self._choose_rate(layout["sampling_rate"]))
        self._board_rows = [*eeg, layout["timestamp_channel"], layout["package_num_channel"]]
        self._board = brainflow.BoardShim(_BOARDS[self._name], params)

    @contextmanager
    def streaming(self) -> Iterator[None]:
        try:
            self._board.prepare_session()
            for command in self._commands:
                self._configure(command)
            self._board.start_stream()
            self._switch_channels_on()
            yield
        except brainflow.BrainFlowError as error:
            raise UnreadableRecording(
                f"BrainFlow failed with {error}. Check that the headset is on and not in use, "
                "and its --board-option, such as serial_port."
            ) from None
        finally:
            with suppress(brainflow.BrainFlowError):
                self._board.release_session()

    def _choose_rate(self, usual: float) -> float:
        """Adds the command that sets it."""
        asked = self.hints.sfreq
        if not asked and any(map(board_commands.sets_rate, self._commands)):
            raise InvalidRequest("Set the rate with --sfreq, so that the recording states it.")
        sfreq = asked or board_commands.default_rate(self._name, usual)
        if sfreq == usual or self._name in _RELAYS:
            return sfreq
        if command := board_commands.rate_command(self._name, sfreq):
            self._commands.append(command)
        elif not self._commands:  # else they are trusted to set it
            self._warn([f"This board runs at {usual:g} Hz, so --sfreq was not used."])
            return usual
        return sfreq

    def _configure(self, command: str) -> None:
        try:
            self._board.config_board(command)
        except UnicodeDecodeError:
            pass  # the answer of a board that is streaming holds signal
        except brainflow.BrainFlowError as error:
            raise InvalidRequest(
                f"The board refused the command {command!r} ({error}). Check --sfreq and "
                f"--board-option {_CONFIG}."
            ) from None

    def _switch_channels_on(self) -> None:
        pins = [row + 1 for row in self._rows[:TIME]]
        if commands := board_commands.channel_commands(self._name, pins):
            pause = board_commands.KNIGHT_PAUSE_SECONDS
            say(f"Switching the channels on: {(len(commands) + 2) * pause:.0f} s.", stderr=True)
            time.sleep(2 * pause)
            for command in commands:
                self._configure(command)
                time.sleep(pause)
            self.discard()

    def _pull(self) -> FloatArray:
        block = self._board.get_board_data()
        return block[self._board_rows] if block.size else block


def _board_name(name: str) -> str:
    spelling = name.strip().lower().replace("_", "-").replace("-board", "")
    if spelling not in _BOARDS:
        raise InvalidRequest(f"Unknown board {name!r}. Choose from: {', '.join(sorted(_BOARDS))}.")
    return spelling


def _input_params(options: Mapping[str, str]) -> Any:
    params = brainflow.BrainFlowInputParams()
    defaults = dict(vars(params))
    for name, text in options.items():
        if name == _CONFIG:
            continue
        if name not in defaults:
            raise InvalidRequest(
                f"Unknown board option {name!r}. Choose from: {', '.join(defaults)}, {_CONFIG}."
            )
        if name == "master_board":
            params.master_board = _BOARDS[_board_name(text)].value
        elif isinstance(defaults[name], str):
            setattr(params, name, text)
        elif text.isdecimal():
            setattr(params, name, int(text))
        else:
            raise InvalidRequest(f"The board option {name} is a whole number.")
    return params


def _site_names(layout: Mapping[str, Any]) -> tuple[str, ...]:
    names, n_channels = tuple(layout.get("eeg_names", "").split(",")), len(layout["eeg_channels"])
    return names if all(names) and len(names) == n_channels else pin_numbers(n_channels)
