"""`eegauth capture`: streams a headset or a file into a capture that an application opened."""

from pathlib import Path
from typing import Annotated

import typer

from app.entrypoints.cli import options
from app.entrypoints.cli.matching import Rejected
from app.entrypoints.cli.output import print_json, say
from app.entrypoints.cli.sources import Live, check_one_source, hints_from
from core.common.errors import InvalidRequest, TooShort
from eegauth import CaptureBrief, CaptureProgress, CaptureStream, ClientError

_OUTCOMES = {"accepted": "Accepted.", "enrolled": "Enrolled.", "rejected": "Rejected."}
_NEW_LINK = "Ask the application for a new link."


def capture(
    url: Annotated[str, typer.Argument(metavar="URL", help="The capture's link, in quotes.")],
    files: Annotated[
        list[Path] | None,
        typer.Argument(metavar="FILE", help="A recording to send, in place of a headset."),
    ] = None,
    as_json: options.AsJson = False,
    device: options.Device = None,
    sfreq: options.Sfreq = None,
    channel_names: options.ChannelNames = None,
    unit: options.Unit = None,
    board: options.Board = None,
    board_options: options.BoardOptions = None,
    lsl: options.Lsl = None,
) -> None:
    """Log in or enroll through a capture's link, with no API key. Exits as `verify` does."""
    from app.entrypoints.cli.live import streamer

    hints, live = hints_from(device, sfreq, channel_names, unit), Live(board, board_options, lsl)
    check_one_source(files, live)
    with CaptureStream(url) as stream:
        try:
            brief = _introduce(stream.brief())
            if files:
                progress = streamer.send_files(stream, brief, files, hints)
            else:
                progress = streamer.send_live(stream, brief, live.headset(hints))
        except ClientError as error:
            if error.code != "unauthenticated":
                raise
            raise InvalidRequest(f"This link is wrong or has expired. {_NEW_LINK}") from None
    _report(progress, brief, as_json)


def _introduce(brief: CaptureBrief) -> CaptureBrief:
    if brief.status not in ("waiting", "listening"):
        raise InvalidRequest(f"This capture is over ({brief.status}). {_NEW_LINK}")
    if brief.purpose == "enroll":
        use = f"{brief.needed_seconds:.0f} s of your EEG are kept, to recognise you later."
    elif brief.keep:
        use = "Your EEG is compared with your enrollment, and may be added to it."
    elif brief.adapts:
        use = "Your EEG is compared with your enrollment, and a clear match may refresh it."
    else:
        use = "Your EEG is compared with your enrollment."
    say(use, stderr=True)
    return brief


def _report(progress: CaptureProgress, brief: CaptureBrief, as_json: bool) -> None:
    if as_json:
        print_json(progress.json)
    advice = f" {progress.advice}" if progress.advice else ""
    if progress.status == "expired":
        raise InvalidRequest(f"The capture expired.{advice or ' ' + _NEW_LINK}")
    if not progress.finished:
        raise TooShort(
            f"The recording ended with no outcome, after {progress.usable_seconds:.0f} usable "
            f"seconds.{advice} Run the command again with more signal: it goes on from there."
        )
    if not as_json:
        outcome = _OUTCOMES.get(progress.status, progress.status)
        say(outcome + advice, "red" if progress.status == "rejected" else "bold")
        if brief.return_url:
            say(f"Go on at {brief.return_url}")
    if progress.status not in ("accepted", "enrolled"):
        raise Rejected
