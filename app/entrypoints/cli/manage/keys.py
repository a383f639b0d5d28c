"""`eegauth keys`."""

from typing import Annotated

import typer

from app.entrypoints.cli import grades, options
from app.entrypoints.cli.output import print_json, print_table, say, warn
from eegauth import Client, Key

cli = typer.Typer()


@cli.callback(invoke_without_command=True)
@cli.command("list")
def list_keys(
    ctx: typer.Context,
    gallery: Annotated[
        str | None, typer.Option(metavar="NAME", help="Only the keys tied to this gallery.")
    ] = None,
    as_json: options.AsJson = False,
) -> None:
    """List the API keys, without their secrets."""
    if options.hands_over(ctx):
        return
    with Client(gallery=gallery) as client:
        keys = client.list_keys()
    if as_json:
        print_json([key.json for key in keys])
        return
    print_table(
        ("Id", "Name", "Scopes", "Gallery", "A minute", "Revoked"),
        [(k.id, k.name, _scopes(k), k.gallery or "all", k.rate_limit, k.revoked_at) for k in keys],
    )


@cli.command()
def create(
    name: Annotated[str, typer.Argument(metavar="NAME", help="What the key is for.")],
    scopes: Annotated[
        list[str],
        typer.Option("--scope", help="verify, identify, enroll, erase or admin. Repeatable."),
    ],
    gallery: Annotated[
        str | None, typer.Option(metavar="NAME", help="The only gallery that it reaches.")
    ] = None,
    rate_limit: Annotated[int | None, typer.Option(help="Requests a minute.")] = None,
    new_people_only: Annotated[
        bool, typer.Option("--new-people-only", help="It cannot add to anyone who is enrolled.")
    ] = False,
    as_json: options.AsJson = False,
) -> None:
    """Create a key. Standard output gets its secret alone, this once."""
    scopes = [scope.strip() for listed in scopes for scope in listed.split(",")]
    with Client(gallery=gallery) as client:
        key = client.create_key(
            name, scopes, rate_limit=rate_limit, new_people_only=new_people_only
        )
    if as_json:
        print_json(key.json)
    else:
        if not key.warnings:
            grades.caution(key.grade, stderr=True)
        warn(key.warnings, stderr=True)
        say(f"Created key {key.id}. Its secret is shown only this once:", stderr=True)
        print(key.key)


@cli.command()
def revoke(id: Annotated[str, typer.Argument(metavar="ID", help="From `eegauth keys`.")]) -> None:
    """Revoke a key, on every server at once."""
    with Client() as client:
        client.revoke_key(id)
    say(f"Revoked key {id}.")


def _scopes(key: Key) -> str:
    return ", ".join(key.scopes) + (" (new people only)" if key.new_people_only else "")
