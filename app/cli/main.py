"""The `eegauth` command. Commands import what is heavy only when they run."""

import sys
from importlib.metadata import version
from typing import Annotated

import typer

from app.cli import dataset, demo, evaluate, inspect, server
from core.errors import EegAuthError

_ERROR_STATUS = 2

cli = typer.Typer(
    name="eegauth",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["--help", "-h"]},
)


def _show_version(asked: bool) -> None:
    if asked:
        print(version("eegauth"))
        raise typer.Exit


@cli.callback()
def _options(
    _version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """Recognise people by their EEG. Start with `eegauth demo`."""


for command in (demo.demo, server.serve, server.backup, server.restore, server.rotate_master_key):
    cli.command(rich_help_panel="Run the service")(command)
for command in (inspect.inspect, evaluate.evaluate, dataset.dataset):
    cli.command(rich_help_panel="Work with files, no server needed")(command)


def main() -> None:
    try:
        cli()
    except EegAuthError as error:
        _fail(error.detail)
    except OSError as error:
        _fail(f"{error.filename}: {error.strerror}" if error.filename else str(error))


def _fail(message: str) -> None:
    print("eegauth:", *message.split(), file=sys.stderr)
    sys.exit(_ERROR_STATUS)
