"""`eegauth people`."""

from pathlib import Path
from typing import Annotated

import typer

from app.entrypoints.cli import options
from app.entrypoints.cli.enrolling.summary import state_in_words
from app.entrypoints.cli.output import (
    confirm,
    print_facts,
    print_json,
    print_table,
    say,
    warn,
    write_private,
)
from app.entrypoints.cli.wording import in_command_words
from eegauth import Client, Person, StoredRecording

cli = typer.Typer()

Name = Annotated[str, typer.Argument(metavar="PERSON")]
RecordingId = Annotated[str, typer.Argument(metavar="ID", help="From `eegauth people show`.")]


@cli.callback(invoke_without_command=True)
@cli.command("list")
def list_people(
    ctx: typer.Context,
    search: Annotated[str | None, typer.Option(metavar="TEXT", help="Part of the name.")] = None,
    background: Annotated[
        bool, typer.Option("--background", help="Those with background recordings.")
    ] = False,
    gallery: options.Gallery = None,
    as_json: options.AsJson = False,
) -> None:
    """List the people of a gallery."""
    if options.hands_over(ctx):
        return
    role = "background" if background else "enrollment"
    with Client(gallery=gallery) as client:
        people = list(client.list_people(search=search or None, role=role))
    if as_json:
        print_json([person.json for person in people])
    elif not people:
        say("No one found." if search or background else "No one yet: start with `eegauth enroll`.")
    else:
        print_table(
            ("Person", "State", "Usable", "Failures", "Locked", "Added", "Sessions"),
            [
                (p.person, _state(p), _usable(p), p.failures, p.locked, p.created_at, p.sessions)
                for p in people
            ],
        )


@cli.command()
def show(person: Name, gallery: options.Gallery = None, as_json: options.AsJson = False) -> None:
    """Show a person and their recordings."""
    with Client(gallery=gallery) as client:
        found = client.get_person(person)
    if as_json:
        print_json(found.json)
        return
    print_facts(
        {
            "Person": found.person,
            "State": _state(found),
            "Usable": _usable(found),
            "Sessions": found.sessions,
            "Threshold": _threshold(found),
            "Failures in a row": found.failures,
            "Locked until": found.locked_until or ("an admin unlocks" if found.locked else None),
        }
    )
    say()
    print_table(
        ("Recording", "Role", "Session", "Usable", "Bad channels", "Doubt"),
        [
            (r.id, r.role, r.session, f"{r.usable_seconds:.0f} s", r.bad_channels, _warnings(r))
            for r in found.recordings or ()
        ],
    )
    warn(filter(None, [found.damaged]))
    if found.advice:
        say(in_command_words(found.advice))


@cli.command()
def unlock(person: Name, gallery: options.Gallery = None, as_json: options.AsJson = False) -> None:
    """Clear a person's failed attempts."""
    with Client(gallery=gallery) as client:
        unlocked = client.unlock_person(person)
    if as_json:
        print_json(unlocked.json)
    else:
        say(f"Unlocked {person}.")


@cli.command()
def export(
    person: Name,
    file: Annotated[Path, typer.Argument(metavar="OUT.zip", help="A new file.")],
    gallery: options.Gallery = None,
) -> None:
    """Write everything stored about a person to a zip."""
    with Client(gallery=gallery) as client:
        write_private(file, client.export_person(person))
    say(f"Wrote {file}. It holds their EEG, unencrypted.")


@cli.command()
def erase(person: Name, gallery: options.Gallery = None, yes: options.Yes = False) -> None:
    """Erase a person's signal, templates and sketches."""
    with Client(gallery=gallery) as client:
        confirm(f"Erase {person}?", yes)
        client.erase_person(person)
    say(f"Erased {person}.")


@cli.command()
def delete_recording(
    id: RecordingId, gallery: options.Gallery = None, yes: options.Yes = False
) -> None:
    """Delete one recording. With their last, the person goes too."""
    with Client(gallery=gallery) as client:
        confirm(f"Delete recording {id}?", yes)
        client.delete_recording(id)
    say(f"Deleted recording {id}.")


@cli.command()
def overrule(
    id: RecordingId,
    withdraw: Annotated[bool, typer.Option("--withdraw", help="Take the overruling back.")] = False,
    gallery: options.Gallery = None,
    as_json: options.AsJson = False,
) -> None:
    """Vouch for a recording that training left out. Whoever is in it can then log in as them."""
    with Client(gallery=gallery) as client:
        found = client.overrule_recording(id, withdraw=withdraw)
    if as_json:
        print_json(found.json)
    elif withdraw:
        say(f"Recording {id} is left to training's judgement again. Retrain, if it was trained on.")
    else:
        say(f"Recording {id} now counts as that of {found.person}. Later models train on it too.")


@cli.command()
def recovery_codes(
    person: Name,
    gallery: options.Gallery = None,
    yes: options.Yes = False,
    as_json: options.AsJson = False,
) -> None:
    """Issue new one-time recovery codes. Their old ones end."""
    with Client(gallery=gallery) as client:
        confirm(f"Replace the recovery codes of {person}?", yes)
        issued = client.issue_recovery_codes(person)
    if as_json:
        print_json(issued.json)
        return
    say(f"Give these to {person} alone. Each works once, and is not shown again:", stderr=True)
    print("\n".join(issued.codes))


@cli.command()
def revert_adaptation(person: Name, gallery: options.Gallery = None) -> None:
    """Take a person's template back to their enrollment alone."""
    with Client(gallery=gallery) as client:
        client.revert_adaptation(person)
    say(f"The template of {person} is built from their enrollment alone.")


def _state(person: Person) -> str:
    return "damaged" if person.damaged else state_in_words(person)


def _threshold(person: Person) -> str | None:
    whose = "their own, since others matched too often" if person.own_threshold else "the model's"
    return None if person.threshold is None else f"{person.threshold:.2f} ({whose})"


def _warnings(recording: StoredRecording) -> list[str]:
    warnings = ["does not match the person"] if recording.matches_person is False else []
    if recording.damaged:
        warnings.append("damaged")
    if recording.left_out:
        warnings.append(f"left out of training: {recording.left_out.replace('_', ' ')}")
    if recording.overruled:
        warnings.append("overruled by an admin")
    return warnings


def _usable(person: Person) -> str:
    return f"{person.usable_seconds:.0f} s"
