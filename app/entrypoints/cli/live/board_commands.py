"""What BrainFlow's boards must be told, through `config_board`, before they send usable EEG."""

import re
from collections.abc import Sequence

from core.common.errors import InvalidRequest

KNIGHT_PAUSE_SECONDS = 1.2
"""A NeuroPawn Knight restarts when its port opens, and takes about a second over each command."""

_ANT_NEURO_SFREQ = 1000
_FASTEST_DEFAULT = 4096
_WIFI_RATES = {
    "cyton": (16_000, 8000, 4000, 2000, 1000, 500, 250),
    "ganglion": (25_600, 12_800, 6400, 3200, 1600, 800, 400, 200),
}
"""Of OpenBCI's boards behind the WiFi shield. `~4` chooses the fifth."""
_KNIGHT_GAIN = 12  # BrainFlow's microvolts assume it


def default_rate(board: str, sfreq: float) -> float:
    """Some of ANT Neuro's amplifiers start at 16 kHz, more than a capture takes or EEG needs."""
    return _ANT_NEURO_SFREQ if board.startswith("ant-neuro") and sfreq > _FASTEST_DEFAULT else sfreq


def rate_command(board: str, sfreq: float) -> str | None:
    """None for a board with one rate."""
    if board.startswith("ant-neuro"):
        if sfreq != round(sfreq):
            raise InvalidRequest("--sfreq must be a whole number for this board, such as 500.")
        return f"sampling_rate:{sfreq:.0f}"
    if board.endswith("-wifi") and (rates := _WIFI_RATES.get(board.partition("-")[0])):
        if sfreq not in rates:
            raise InvalidRequest(f"--sfreq must be one of {', '.join(map(str, rates))}.")
        return f"~{rates.index(round(sfreq))}"
    return None


def sets_rate(command: str) -> bool:
    return re.match(r"~\d|sampling_rate:", command) is not None


def channel_commands(board: str, pins: Sequence[int]) -> list[str]:
    """For the running stream. A Knight starts with its channels off, and none in the bias drive."""
    if not board.startswith("neuropawn-knight"):
        return []
    return [text for pin in pins for text in (f"chon_{pin}_{_KNIGHT_GAIN}", f"rldadd_{pin}")]
