"""`eegauth clients`: the applications that sign people in through OpenID Connect."""

import sys
from enum import StrEnum
from typing import Annotated, Any

import typer

from app.entrypoints.cli import options
from app.entrypoints.cli.output import (
    confirm,
    percent,
    print_facts,
    print_json,
    print_table,
    say,
    warn,
)
from app.entrypoints.cli.wording import in_command_words
from core.common.errors import InvalidRequest
from eegauth import Client
from eegauth.results import OidcClient, Readiness

cli = typer.Typer()


class Mode(StrEnum):
    TRIAL = "trial"
    REQUIRED = "required"


ClientId = Annotated[str, typer.Argument(metavar="ID", help="From `eegauth clients`.")]

_UPSTREAM = "Your own provider, which checks the first factor"
_MODE = typer.Option(help="trial: EEG is only recorded, with consent. required: it decides.")
_PKCE = typer.Option("--pkce/--no-pkce", help="Refuse an application that does not use PKCE.")
_REDIRECT_URIS = typer.Option(
    "--redirect-uri", metavar="URL", help="Where the application takes people back. Repeatable."
)
_ISSUER = typer.Option(metavar="URL", help="Its issuer.", rich_help_panel=_UPSTREAM)
_UPSTREAM_ID = typer.Option(metavar="ID", help="eegauth's id there.", rich_help_panel=_UPSTREAM)
UpstreamSecret = Annotated[
    str | None,
    typer.Option(
        metavar="SECRET",
        envvar="EEGAUTH_UPSTREAM_CLIENT_SECRET",
        help="eegauth's secret there. Left out, it is asked for.",
        rich_help_panel=_UPSTREAM,
    ),
]


@cli.callback(invoke_without_command=True)
@cli.command("list")
def list_clients(
    ctx: typer.Context, gallery: options.Gallery = None, as_json: options.AsJson = False
) -> None:
    """List the applications that sign people in through eegauth."""
    if options.hands_over(ctx):
        return
    with Client(gallery=gallery) as client:
        found = client.list_oidc_clients()
    if as_json:
        print_json([each.json for each in found])
    elif not found:
        say("No application yet: register one with `eegauth clients create`.")
    else:
        print_table(
            ("Id", "Name", "Gallery", "Mode", "Upstream"),
            [(c.client_id, c.name, c.gallery, c.mode, c.upstream["issuer"]) for c in found],
        )


@cli.command()
def create(
    name: Annotated[str, typer.Argument(metavar="NAME", help="As people will see it.")],
    redirect_uris: Annotated[list[str], _REDIRECT_URIS],
    upstream_issuer: Annotated[str, _ISSUER],
    upstream_client_id: Annotated[str, _UPSTREAM_ID],
    upstream_client_secret: UpstreamSecret = None,
    mode: Annotated[Mode, _MODE] = Mode.TRIAL,
    pkce: Annotated[bool, _PKCE] = True,
    gallery: options.Gallery = None,
    as_json: options.AsJson = False,
) -> None:
    """Register an application. Its secret is shown this once."""
    upstream = _upstream(upstream_issuer, upstream_client_id, upstream_client_secret)
    with Client(gallery=gallery) as client:
        created = client.create_oidc_client(name, redirect_uris, mode, upstream, require_pkce=pkce)
    _report(created, as_json)


@cli.command()
def show(id: ClientId, as_json: options.AsJson = False) -> None:
    """Show an application, and whether its trial is ready to be required."""
    with Client() as client:
        found, readiness = client.get_oidc_client(id), client.get_readiness(id)
    if as_json:
        print_json(found.json | {"readiness": readiness.json})
        return
    _report(found, as_json)
    say()
    _report_readiness(readiness)


@cli.command()
def change(
    id: ClientId,
    name: Annotated[str | None, typer.Option(help="As people will see it.")] = None,
    redirect_uris: Annotated[list[str] | None, _REDIRECT_URIS] = None,
    mode: Annotated[Mode | None, _MODE] = None,
    pkce: Annotated[bool | None, _PKCE] = None,
    upstream_issuer: Annotated[str | None, _ISSUER] = None,
    upstream_client_id: Annotated[str | None, _UPSTREAM_ID] = None,
    upstream_client_secret: UpstreamSecret = None,
    as_json: options.AsJson = False,
) -> None:
    """Change an application. What is left out stays; --redirect-uri replaces the list."""
    given = {"name": name, "redirect_uris": redirect_uris, "mode": mode, "require_pkce": pkce}
    fields: dict[str, Any] = {key: value for key, value in given.items() if value is not None}
    with Client() as client:
        if upstream_issuer or upstream_client_id or upstream_client_secret:
            old = client.get_oidc_client(id).upstream
            issuer, its_id = (
                upstream_issuer or old["issuer"],
                upstream_client_id or old["client_id"],
            )
            fields["upstream"] = _upstream(issuer, its_id, upstream_client_secret)
        if not fields:
            raise InvalidRequest("Say what to change, such as --mode required.")
        _report(client.change_oidc_client(id, **fields), as_json)
        if mode is Mode.REQUIRED and not (readiness := client.get_readiness(id)):
            warn(_findings(readiness), stderr=True)


@cli.command()
def renew_secret(id: ClientId, yes: options.Yes = False, as_json: options.AsJson = False) -> None:
    """Replace an application's secret. The old one ends at once."""
    with Client() as client:
        confirm(f"Replace the secret of {id}?", yes)
        _report(client.renew_oidc_secret(id), as_json)


@cli.command()
def delete(id: ClientId, yes: options.Yes = False) -> None:
    """Delete an application. No one can sign in to it through eegauth; enrollments stay."""
    with Client() as client:
        confirm(f"Delete client {id}?", yes)
        client.delete_oidc_client(id)
    say(f"Deleted client {id}.")


def _upstream(issuer: str, client_id: str, secret: str | None) -> dict[str, str]:
    if secret is None and not sys.stdin.isatty():
        raise InvalidRequest(
            "Set EEGAUTH_UPSTREAM_CLIENT_SECRET, or give --upstream-client-secret."
        )
    secret = secret or typer.prompt("eegauth's secret at the provider", hide_input=True, err=True)
    return {"issuer": issuer, "client_id": client_id, "client_secret": secret}


def _report(found: OidcClient, as_json: bool) -> None:
    if as_json:
        print_json(found.json)
        return
    secret = {"Client secret": found.client_secret} if found.client_secret else {}
    print_facts(
        {
            "Name": found.name,
            "Gallery": found.gallery,
            "Mode": found.mode,
            "Issuer": found.issuer,
            "Client id": found.client_id,
            **secret,
            "Redirects to": found.redirect_uris,
            "Needs PKCE": found.require_pkce,
            "Upstream": f"{found.upstream['issuer']}, as {found.upstream['client_id']}",
            "Register upstream": found.upstream_redirect_uri,
        }
    )
    warn(found.warnings)
    if secret:
        say("Give the application the issuer, the id and the secret, which is not shown again.")


def _findings(readiness: Readiness) -> list[str]:
    verdict = readiness.verdict
    return [verdict, *(reason for reason in readiness.reasons if reason not in verdict)]


def _report_readiness(readiness: Readiness) -> None:
    for finding in _findings(readiness):
        say(in_command_words(finding), "green" if readiness else "yellow")
    rejected = f"{readiness.rejected:,} of {readiness.attempts:,} sign-ins on a new day"
    if readiness.frr is not None and readiness.frr_upper is not None:
        rejected += f" ({percent(readiness.frr)}, at most {percent(readiness.frr_upper)})"
    print_facts(
        {
            "People back on a new day": f"{readiness.people:,} in {readiness.days} days",
            "Rejected": rejected,
            "Days without the headset": readiness.skipped,
            "People without codes": readiness.people_without_codes,
            "Model's grade": readiness.grade,
            "Model's false accepts": None if readiness.far is None else percent(readiness.far),
        }
    )
