"""`eegauth audit`."""

from itertools import islice
from pathlib import Path
from typing import Annotated

from typer import Option

from app.entrypoints.cli import options
from app.entrypoints.cli.output import print_json, print_table, say, write_private
from eegauth import Client


def audit(
    person: Annotated[str | None, Option(help="Only this person's entries.")] = None,
    action: Annotated[str | None, Option(help="Only this action, such as verify.")] = None,
    gallery: Annotated[str | None, Option(metavar="NAME", help="Only this gallery.")] = None,
    limit: Annotated[int, Option(min=1, max=1_000_000, help="How many entries to show.")] = 20,
    csv: Annotated[
        Path | None, Option(metavar="OUT.csv", help="Write all of them to a new file.")
    ] = None,
    as_json: options.AsJson = False,
) -> None:
    """Show who did what, newest first."""
    with Client(gallery=gallery) as client:
        if csv:
            write_private(csv, client.export_audit(person=person, action=action))
            say(f"Wrote {csv}.")
            return
        entries = list(islice(client.list_audit(person=person, action=action), limit))
    if as_json:
        print_json([entry.json for entry in entries])
        return
    print_table(
        ("Time", "Key", "Action", "Gallery", "Person", "Outcome"),
        [(e.time, e.key_name, e.action, e.gallery, e.person, e.outcome) for e in entries],
    )
