"""The `eegauth` command. Commands import what is heavy only when they run."""

import io
import sys
from collections.abc import Callable
from importlib.metadata import version
from typing import Annotated, NoReturn

import typer

from app.entrypoints.cli import dataset, evaluate, inspect, matching, server
from app.entrypoints.cli.capture import capture
from app.entrypoints.cli.demo.command import demo
from app.entrypoints.cli.enrolling.commands import background, enroll
from app.entrypoints.cli.manage import audit, clients, galleries, keys, logins, models, people
from app.entrypoints.cli.output import printable
from app.entrypoints.cli.wording import in_command_words
from core.common.errors import EegAuthError
from eegauth import ClientError

_REJECTED = 1
_ERROR = 2

_SERVICE = "Run the service"
_USE = "Use a running server (EEGAUTH_URL, EEGAUTH_API_KEY)"
_MANAGE = "Manage a running server"
_FILES = "Work with files, no server needed"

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


_COMMANDS: dict[str, tuple[Callable[..., None], ...]] = {
    _SERVICE: (
        demo,
        server.serve,
        server.backup,
        server.restore,
        server.check,
        server.rotate_master_key,
    ),
    _USE: (
        enroll,
        matching.verify,
        matching.identify,
        capture,
        background,
        models.retrain,
    ),
    _MANAGE: (logins.logins, audit.audit),
    _FILES: (inspect.inspect, evaluate.evaluate, dataset.dataset),
}
for panel, commands in _COMMANDS.items():
    for command in commands:
        kind = matching.LoginCommand if command in (matching.verify, capture) else None
        cli.command(cls=kind, rich_help_panel=panel)(command)
for name, group, summary in (
    ("people", people.cli, "List people; show, unlock, export or erase one."),
    ("models", models.cli, "List models; show, activate or delete one."),
    ("galleries", galleries.cli, "List galleries; show, create, change or erase one."),
    ("clients", clients.cli, "List sign-in applications; register, show, change or delete one."),
    ("keys", keys.cli, "List API keys; create or revoke one."),
):
    cli.add_typer(group, name=name, help=summary, rich_help_panel=_MANAGE)


def main() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A name that the terminal's encoding lacks must not cost an answer.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        cli(prog_name="eegauth")
    except matching.Rejected:
        sys.exit(_REJECTED)
    except SystemExit as stop:
        # Typer and Rich exit with 1 on a closed pipe or a declined question.
        sys.exit(_ERROR if stop.code == _REJECTED else stop.code)
    except (EegAuthError, ClientError) as error:
        _fail(in_command_words(error.detail))
    except OSError as error:
        _fail(f"{error.filename}: {error.strerror}." if error.filename else str(error))
    except Exception:
        sys.excepthook(*sys.exc_info())
        sys.exit(_ERROR)


def _fail(message: str) -> NoReturn:
    print("eegauth:", printable(" ".join(message.split())), file=sys.stderr)
    sys.exit(_ERROR)
