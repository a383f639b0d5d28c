"""`eegauth verify` and `eegauth identify`."""

from pathlib import Path
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

from app.entrypoints.cli import grades, options
from app.entrypoints.cli.output import print_json, print_table, say, warn
from app.entrypoints.cli.sources import Live, hints_from, take_recording
from eegauth import Client, Identification, Verification

_PROBE_SECONDS = 6.0
_REPLAY = "this signal has been used before"

Files = Annotated[
    list[Path] | None,
    typer.Argument(metavar="FILE", help="One recording: its file, or its parts."),
]


class Rejected(Exception):
    """The claim was heard and turned down: the only cause of exit status 1."""


class LoginCommand(TyperCommand):
    """Exit status 0 lets someone in, so claiming the name `--help` must not give it."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        alone = len(args) == 1
        try:
            return super().parse_args(ctx, args)
        except typer.Exit:
            raise typer.Exit(0 if alone else 2) from None


def verify(
    person: Annotated[str, typer.Argument(metavar="PERSON", help="Who they claim to be.")],
    files: Files = None,
    gallery: options.Gallery = None,
    as_json: options.AsJson = False,
    device: options.Device = None,
    sfreq: options.Sfreq = None,
    channel_names: options.ChannelNames = None,
    unit: options.Unit = None,
    board: options.Board = None,
    board_options: options.BoardOptions = None,
    lsl: options.Lsl = None,
    seconds: options.Seconds = _PROBE_SECONDS,
) -> None:
    """Check a claimed identity. Exits 0 on accept, 1 on reject, 2 on any error."""
    hints, live = hints_from(device, sfreq, channel_names, unit), Live(board, board_options, lsl)
    with Client(gallery=gallery) as client:
        recording, hints = take_recording(client, files, live, seconds, hints)
        answer = client.verify(person, recording, **hints)
    if as_json:
        print_json(answer.json)
    else:
        say(f"{_verdict(person, answer)}{_scores(answer)}.", _style(answer))
        grades.caution(answer.grade, answer.verdict)
        warn(answer.quality.warnings)
    if not answer.accepted:
        raise Rejected


def identify(
    files: Files = None,
    top: Annotated[int, typer.Option(help="How many candidates to list.")] = 5,
    gallery: options.Gallery = None,
    as_json: options.AsJson = False,
    device: options.Device = None,
    sfreq: options.Sfreq = None,
    channel_names: options.ChannelNames = None,
    unit: options.Unit = None,
    board: options.Board = None,
    board_options: options.BoardOptions = None,
    lsl: options.Lsl = None,
    seconds: options.Seconds = _PROBE_SECONDS,
) -> None:
    """Find out whose recording this is, if anyone's."""
    hints, live = hints_from(device, sfreq, channel_names, unit), Live(board, board_options, lsl)
    with Client(gallery=gallery) as client:
        recording, hints = take_recording(client, files, live, seconds, hints)
        answer = client.identify(recording, top=top, **hints)
    if as_json:
        print_json(answer.json)
        return
    say(f"{_finding(answer)} (threshold {answer.threshold:.2f}).", _style(answer))
    if answer.candidates:
        say()
        print_table(
            ("Candidate", "Score"), [(c.person, f"{c.score:6.2f}") for c in answer.candidates]
        )
    grades.caution(answer.grade, answer.verdict)
    warn(answer.quality.warnings)


def _style(answer: Verification | Identification) -> str:
    return grades.style_of_success(answer.grade) if answer else "red"


def _verdict(person: str, answer: Verification) -> str:
    if answer.accepted:
        return f"Accepted as {person}"
    return f"Rejected: {_REPLAY if answer.reason == 'replay' else f'no match for {person}'}"


def _scores(answer: Verification) -> str:
    if answer.score is None:
        return ""
    return f" (score {answer.score:.2f}, threshold {answer.threshold:.2f})"


def _finding(answer: Identification) -> str:
    if answer:
        return f"This is {answer.person}"
    return f"Nobody: {_REPLAY if answer.reason == 'replay' else 'no enrolled person matches'}"
