"""Where a command's recording comes from: files, or a headset."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from core.common.errors import InvalidRequest
from core.common.parameters import parse_params
from eegauth import CaptureBrief, Client
from eegauth.uploads import Hints, Recording

if TYPE_CHECKING:
    from app.entrypoints.cli.live.headset import Headset


@dataclass(frozen=True)
class Live:
    """The options that name a headset. False if there are none."""

    board: str | None
    board_options: list[str] | None
    lsl: str | None

    def __bool__(self) -> bool:
        return bool(self.board or self.lsl)

    @property
    def flag(self) -> str:
        return "--board" if self.board else "--lsl"

    def headset(self, hints: Hints, brief: CaptureBrief | None = None) -> "Headset":
        if self.board and self.lsl:
            raise InvalidRequest("Give --board or --lsl, not both.")
        from app.entrypoints.cli.live.headset import local_hints

        known = local_hints(hints, brief)
        if self.lsl:
            from app.entrypoints.cli.live.lsl import LslStream

            return LslStream(self.lsl, known)
        from app.entrypoints.cli.live.board import Board

        return Board(self.board or "", parse_params(self.board_options or []), known)


def hints_from(
    device: str | None, sfreq: float | None, channel_names: str | None, unit: str | None
) -> Hints:
    names = channel_names.split(",") if channel_names else None
    return Hints(device=device, sfreq=sfreq, channel_names=names, unit=unit)


def check_one_source(files: list[Path] | None, live: Live) -> None:
    if files and live:
        raise InvalidRequest(f"Give files or {live.flag}, not both.")
    if not files and not live:
        raise InvalidRequest("Name the recording's file, or record one with --board or --lsl.")


def take_recording(
    client: Client, files: list[Path] | None, live: Live, seconds: float, hints: Hints
) -> tuple[Recording, Hints]:
    """With the hints that are left for the server: a headset's are applied as it records."""
    check_one_source(files, live)
    if files:
        return files, hints
    from app.entrypoints.cli.live.recorder import record

    headset = live.headset(hints)
    return record(client, headset, seconds), headset.server_hints
