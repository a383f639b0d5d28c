"""Where a command's recording comes from: files, or a headset."""

from pathlib import Path

from core.common.errors import InvalidRequest
from eegauth import Client
from eegauth.uploads import Hints, Recording


def hints_from(
    device: str | None, sfreq: float | None, channel_names: str | None, unit: str | None
) -> Hints:
    names = channel_names.split(",") if channel_names else None
    return Hints(device=device, sfreq=sfreq, channel_names=names, unit=unit)


def take_recording(
    client: Client,
    files: list[Path] | None,
    board: str | None,
    board_options: list[str] | None,
    seconds: float,
    hints: Hints,
) -> Recording:
    if files and board:
        raise InvalidRequest("Give files or --board, not both.")
    if files:
        return files
    if not board:
        raise InvalidRequest("Name the recording's file, or record one with --board.")
    from app.entrances.cli.recorder import record

    return record(client, board, board_options or [], seconds, hints)
