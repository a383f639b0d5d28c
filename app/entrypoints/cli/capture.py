"""`eegauth capture`: streams a headset or a file into a capture that an application opened."""

import sys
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
_WATCHED = (
    "For up to 12 hours, the application is told whether you still wear the headset. Half a minute "
    "of your EEG is kept for that, and deleted at the end. Ctrl-C stops it at any time."
)


def capture(
    url: Annotated[str, typer.Argument(metavar="URL", help="The capture's link, in quotes.")],
    files: Annotated[
        list[Path] | None,
        typer.Argument(metavar="FILE", help="A recording to send, in place of a headset."),
    ] = None,
    yes: Annotated[
        bool, typer.Option("--yes", "-y", help="Agree to being watched, without the question.")
    ] = False,
    as_json: options.AsJson = False,
    device: options.Device = None,
    sfreq: options.Sfreq = None,
    channel_names: options.ChannelNames = None,
    unit: options.Unit = None,
    board: options.Board = None,
    board_options: options.BoardOptions = None,
    lsl: options.Lsl = None,
) -> None:
    """Log in, enroll or be watched through a link, with no API key. Exits as `verify` does."""
    from app.entrypoints.cli.live import streamer

    hints, live = hints_from(device, sfreq, channel_names, unit), Live(board, board_options, lsl)
    check_one_source(files, live)
    with CaptureStream(url) as stream:
        try:
            brief = _introduce(stream.brief())
            try:
                if brief.watch and not yes and sys.stdin.isatty():
                    typer.confirm("Do you agree?", abort=True, err=True)
                if files:
                    progress = streamer.send_files(stream, brief, files, hints)
                else:
                    progress = streamer.send_live(stream, brief, live.headset(hints, brief))
            except (KeyboardInterrupt, typer.Abort):
                if not brief.watch:
                    raise
                progress = stream.stop()
        except ClientError as error:
            if error.code != "unauthenticated":
                raise
            raise InvalidRequest(f"This link is wrong or has expired. {_NEW_LINK}") from None
    if as_json:
        print_json(progress.json)
    if progress.presence is None:
        _report(progress, brief, as_json)
    else:
        _report_watch(progress, as_json)


def _introduce(brief: CaptureBrief) -> CaptureBrief:
    if brief.status not in ("waiting", "listening") and not brief.watching:
        raise InvalidRequest(f"This capture is over ({brief.status}). {_NEW_LINK}")
    if brief.purpose == "enroll":
        use = f"{brief.needed_seconds:.0f} s of your EEG are kept, to recognise you later."
    elif brief.purpose == "watch":
        use = "You are not compared with any enrollment."
    elif brief.keep:
        use = "Your EEG is compared with your enrollment, and may be added to it."
    elif brief.adapts:
        use = "Your EEG is compared with your enrollment, and a clear match may refresh it."
    else:
        use = "Your EEG is compared with your enrollment."
    say(f"{use} {_WATCHED}" if brief.watch else use, stderr=True)
    return brief


def _report(progress: CaptureProgress, brief: CaptureBrief, as_json: bool) -> None:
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


def _report_watch(progress: CaptureProgress, as_json: bool) -> None:
    if progress.watching and progress.presence != "present":
        raise TooShort(
            f"The recording ended with the wearer `{progress.presence}`. "
            f"{progress.advice or 'Run the command again with more signal.'}"
        )
    has_changed = progress.presence == "changed"
    if not as_json:
        words = "Present until the recording ended." if progress.watching else progress.advice
        say(words or "", "red" if has_changed else "bold")
    if has_changed:
        raise Rejected
