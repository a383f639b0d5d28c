"""`eegauth enroll` and `eegauth background`."""

from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from app.entrypoints.cli import options
from app.entrypoints.cli.enrolling import summary
from app.entrypoints.cli.enrolling.batch import Sender, send_all
from app.entrypoints.cli.files.options import PersonColumn, SessionColumn, split_from
from app.entrypoints.cli.output import counted, print_json, say, warn
from app.entrypoints.cli.sources import Live, hints_from, take_recording
from app.entrypoints.cli.wording import in_command_words
from core.common.errors import InvalidRequest
from core.readers.local import folders
from eegauth import Client, Enrollment

if TYPE_CHECKING:
    from core.evaluation.protocol_split import Split

# Over the 30 usable seconds that enroll, since blinks and movement cost some.
_RECORD_SECONDS = 45.0
_MANY = "Many people at once"

PersonName = Annotated[
    str | None,
    typer.Argument(metavar="PERSON", help="Your identifier for the person; alone, a protocol CSV."),
]
Files = Annotated[
    list[Path] | None,
    typer.Argument(metavar="FILE", help="Their recordings, or a folder of them."),
]
Many = Annotated[
    Path | None,
    typer.Option(
        "--folder",
        "--protocol",
        metavar="PATH",
        help="A folder with a sub-folder for each person, a BIDS tree, a protocol CSV, or "
        "tables to split by --person-column.",
        rich_help_panel=_MANY,
    ),
]
Session = Annotated[
    str | None,
    typer.Option(metavar="LABEL", help="The sitting. Its date makes a good label."),
]


def enroll(
    person: PersonName = None,
    files: Files = None,
    many: Many = None,
    person_column: PersonColumn = None,
    session_column: SessionColumn = None,
    session: Session = None,
    gallery: options.Gallery = None,
    as_json: options.AsJson = False,
    encoding: options.Encoding = None,
    device: options.Device = None,
    sfreq: options.Sfreq = None,
    channel_names: options.ChannelNames = None,
    unit: options.Unit = None,
    board: options.Board = None,
    board_options: options.BoardOptions = None,
    lsl: options.Lsl = None,
    seconds: options.Seconds = _RECORD_SECONDS,
) -> None:
    """Enroll a person, add recordings to one, or enroll a whole folder or protocol."""
    hints, live = hints_from(device, sfreq, channel_names, unit), Live(board, board_options, lsl)
    if live and many:
        raise InvalidRequest(f"Give --folder or {live.flag}, not both.")
    with Client(gallery=gallery) as client:
        if live and person is not None:
            recording, hints = take_recording(client, files, live, seconds, hints)
            session = session or date.today().isoformat()
            _report(client.enroll(person, recording, session=session, **hints), as_json)
        else:
            sender = Sender(client, hints, background=False)
            split = split_from(person_column, session_column)
            _send_files(sender, person, files, many, split, session, encoding, as_json)


def background(
    person: PersonName = None,
    files: Files = None,
    many: Many = None,
    person_column: PersonColumn = None,
    session_column: SessionColumn = None,
    session: Session = None,
    gallery: options.Gallery = None,
    as_json: options.AsJson = False,
    encoding: options.Encoding = None,
    device: options.Device = None,
    sfreq: options.Sfreq = None,
    channel_names: options.ChannelNames = None,
    unit: options.Unit = None,
) -> None:
    """Add recordings that only train the model. Their people can never log in."""
    with Client(gallery=gallery) as client:
        sender = Sender(client, hints_from(device, sfreq, channel_names, unit), background=True)
        split = split_from(person_column, session_column)
        _send_files(sender, person, files, many, split, session, encoding, as_json)


def _send_files(
    sender: Sender,
    person: str | None,
    files: list[Path] | None,
    many: Path | None,
    split: "Split | None",
    session: str | None,
    encoding: str | None,
    as_json: bool,
) -> None:
    if person and not (files or many) and (split or person.lower().endswith((".csv", ".tsv"))):
        many, person = Path(person), None
    if many and person is None:
        send_all(sender, _list_people(many, sender, split, session, encoding), as_json)
        return
    if split:
        raise InvalidRequest("With --person-column, give the table alone: it names the people.")
    if many or person is None or not files:
        raise InvalidRequest(
            "Give either a person and their files, or for many people --folder DIR or "
            "--protocol FILE.csv."
        )
    listing = folders.of_person(person, files, session)
    if len(listing.entries) > 1 or any(map(folders.is_plain_folder, files)):
        send_all(sender, listing, as_json)
    else:
        summary.print_passed_over(listing, stderr=as_json)
        _report(sender.send(person, listing.entries[0].files, session), as_json)


def _list_people(
    path: Path, sender: Sender, split: "Split | None", session: str | None, encoding: str | None
) -> folders.Listing:
    if path.is_dir() and not split:
        return folders.of_people(path, session)
    from app.entrypoints.cli.files.protocols import of_role, of_tables

    if split:
        return of_tables(path, split, session, encoding)
    return of_role(path, "background" if sender.background else "enroll", session, encoding)


def _report(answer: Enrollment, as_json: bool) -> None:
    if as_json:
        print_json(answer.json)
        return
    sessions = f", from {counted(answer.sessions, 'session')}" if answer.sessions else ""
    say(
        f"{answer.person}: {summary.state_in_words(answer)} "
        f"({answer.usable_seconds:.0f} usable seconds in all{sessions}).",
        "green" if answer.state == "enrolled" else None,
    )
    warn(summary.warnings_of(answer))
    if answer.advice:
        say(in_command_words(answer.advice))
    if answer.people_needed:
        say(summary.waiting_for_people(answer))
    elif answer.state == "awaiting_model":
        say("The first model is training: `eegauth models` shows how far it is.")
