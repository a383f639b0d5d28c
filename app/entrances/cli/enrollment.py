"""`eegauth enroll` and `eegauth background`."""

from datetime import date
from pathlib import Path
from typing import Annotated

import typer

from app.entrances.cli import folders, options
from app.entrances.cli.batch import Sender, send_all, state_in_words, waiting_for_people
from app.entrances.cli.output import print_json, say, warn
from app.entrances.cli.sources import hints_from, take_recording
from core.common.errors import InvalidRequest
from eegauth import Client, Enrollment

# Over the 30 usable seconds that enroll, since blinks and movement cost some.
_RECORD_SECONDS = 45.0

PersonName = Annotated[
    str | None, typer.Argument(metavar="PERSON", help="Your identifier for the person.")
]
Files = Annotated[
    list[Path] | None,
    typer.Argument(metavar="FILE", help="Their recordings, or a folder of them."),
]
Folder = Annotated[
    Path | None,
    typer.Option(metavar="DIR", help="Many people: a sub-folder for each, or a BIDS tree."),
]
Session = Annotated[
    str | None,
    typer.Option(metavar="LABEL", help="The sitting. Its date makes a good label."),
]


def enroll(
    person: PersonName = None,
    files: Files = None,
    folder: Folder = None,
    session: Session = None,
    gallery: options.Gallery = None,
    as_json: options.AsJson = False,
    device: options.Device = None,
    sfreq: options.Sfreq = None,
    channel_names: options.ChannelNames = None,
    unit: options.Unit = None,
    board: options.Board = None,
    board_options: options.BoardOptions = None,
    seconds: options.Seconds = _RECORD_SECONDS,
) -> None:
    """Enroll a person, add recordings to one, or enroll a whole folder."""
    hints = hints_from(device, sfreq, channel_names, unit)
    if board and folder:
        raise InvalidRequest("Give --folder or --board, not both.")
    with Client(gallery=gallery) as client:
        sender = Sender(client, hints, background=False)
        if board and person is not None:
            recording = take_recording(client, files, board, board_options, seconds, hints)
            _report(sender.send(person, recording, session or date.today().isoformat()), as_json)
        else:
            _send_files(sender, person, files, folder, session, as_json)


def background(
    person: PersonName = None,
    files: Files = None,
    folder: Folder = None,
    session: Session = None,
    gallery: options.Gallery = None,
    as_json: options.AsJson = False,
    device: options.Device = None,
    sfreq: options.Sfreq = None,
    channel_names: options.ChannelNames = None,
    unit: options.Unit = None,
) -> None:
    """Add recordings that only train the model. Their people can never log in."""
    with Client(gallery=gallery) as client:
        sender = Sender(client, hints_from(device, sfreq, channel_names, unit), background=True)
        _send_files(sender, person, files, folder, session, as_json)


def _send_files(
    sender: Sender,
    person: str | None,
    files: list[Path] | None,
    folder: Path | None,
    session: str | None,
    as_json: bool,
) -> None:
    if folder and person is None:
        send_all(sender, *folders.of_people(folder, session), as_json)
        return
    if folder or person is None or not files:
        raise InvalidRequest("Give either a person and their files, or --folder DIR for many.")
    entries = folders.of_person(person, files, session)
    if len(entries) > 1 or any(path.is_dir() for path in files):
        send_all(sender, entries, [], as_json)
    else:
        _report(sender.send(person, entries[0].files, session), as_json)


def _report(answer: Enrollment, as_json: bool) -> None:
    if as_json:
        print_json(answer.json)
        return
    say(
        f"{answer.person}: {state_in_words(answer)} "
        f"({answer.usable_seconds:.0f} usable seconds in all).",
        "green" if answer.state == "enrolled" else None,
    )
    warn(answer.quality.warnings)
    if answer.people_needed:
        say(waiting_for_people(answer))
    elif answer.state == "awaiting_model":
        say("The first model is training: `eegauth models` shows how far it is.")
