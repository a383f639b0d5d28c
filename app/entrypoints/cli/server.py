"""Commands that work on the service's own database."""

import os
import signal
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from app.entrypoints.cli.launch import require_free_port
from app.entrypoints.cli.output import counted, say

if TYPE_CHECKING:
    from app.platform.db.engine import Database
    from app.platform.settings import Settings

_SHUTDOWN_SECONDS = 20
# 1 is a rejected login, and 2 a command that could not run.
_DAMAGE_FOUND = 3
_METRICS_FOLDER = "PROMETHEUS_MULTIPROC_DIR"


def serve(
    host: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=1, max=65535)] = 8000,
    workers: Annotated[int, typer.Option(min=1, help="Processes; one a core is best.")] = 1,
) -> None:
    """Migrate the database, then serve the API and the console."""
    run_server("app.entrypoints.web.application:create_worker", host, port, workers)


def run_server(factory: str, host: str, port: int, workers: int) -> None:
    # uvicorn raises the signal again once it has shut down, which would skip the clean-up.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    # Before anything imports NumPy or prometheus_client, which read these once.
    for library in ("OPENBLAS", "OMP", "MKL"):
        os.environ[f"{library}_NUM_THREADS"] = "1"
    os.environ.pop(_METRICS_FOLDER, None)
    import uvicorn

    # First, so that a generated admin key is never shown by a start that then fails.
    require_free_port(host, port)
    _prepare_database()
    with _shared_metrics() if workers > 1 else nullcontext():
        address = f"[{host}]" if ":" in host else host
        print(f"Serving the console and the API at http://{address}:{port}", flush=True)
        uvicorn.run(
            factory,
            factory=True,
            host=host,
            port=port,
            workers=workers,
            http="app.entrypoints.web.plumbing.load.connections:ConnectionWithDeadlines",
            ws="none",
            log_config=None,
            access_log=False,
            server_header=False,
            proxy_headers=False,
            timeout_graceful_shutdown=_SHUTDOWN_SECONDS,
            # A worker that is importing or busy must not be taken for dead.
            timeout_worker_healthcheck=60,
        )


def backup(file: Annotated[Path, typer.Argument(help="The zip file to write.")]) -> None:
    """Copy the whole database to a file, while the service runs. It stays encrypted."""
    from app.usecases.maintenance.backup import write_backup

    with _database() as (_, database):
        people = write_backup(database, file)
    print(f"Wrote {people} people to {file}. It opens only with the master key: keep that apart.")


def restore(file: Annotated[Path, typer.Argument(help="A file from `eegauth backup`.")]) -> None:
    """Fill an empty database from a backup. It takes the backup's master key."""
    from app.usecases.maintenance.backup import restore_backup

    with _database() as (settings, database):
        print(f"Restored {restore_backup(database, settings, file)} people.")


def check(
    repair: Annotated[
        bool, typer.Option("--repair", help="Rebuild or set aside what is damaged.")
    ] = False,
) -> None:
    """Open every stored row, and name the damaged ones. Exits with 3 if there are any."""
    from app.usecases.integrity.check import check as check_rows
    from app.usecases.maintenance.startup import open_without_migrating

    with _database() as (settings, database):
        report = check_rows(open_without_migrating(settings, database), repair=repair)
    for damage in report.damage:
        owner = f", person '{damage.person}'" if damage.person else ""
        place = f" (gallery '{damage.gallery}'{owner})" if damage.gallery else ""
        say(f"Damaged: {damage.row}{place}")
    checked = f"{counted(report.people, 'person', 'people')} and {counted(report.models, 'model')}"
    say(f"Checked {checked}: {counted(len(report.damage), 'damaged row')}.")
    if not report.damage:
        return
    if repair:
        say("Each was rebuilt, dropped or set aside. Check again to see what remains.")
    else:
        say("Nothing was changed. Add --repair to rebuild what can be, and set the rest aside.")
    raise typer.Exit(_DAMAGE_FOUND)


def rotate_master_key() -> None:
    """Replace the master key with EEGAUTH_NEW_MASTER_KEY or, in the home folder, a random one."""
    from app.platform.vault.master_key import key_file
    from app.usecases.maintenance.rotation import rotate

    with _database() as (settings, database):
        retired = rotate(database, settings)
    if retired:
        print(f"The new master key is in {key_file(settings)}. Restart the server.")
        print(f"Earlier backups need the old key: move {retired} to a safe place.")
    else:
        print("Set EEGAUTH_MASTER_KEY to the new key, and restart every server.")
        print("Keep the old key for as long as you keep earlier backups.")


@contextmanager
def _database() -> Iterator[tuple["Settings", "Database"]]:
    from app.platform.db.engine import open_database
    from app.platform.settings import load_settings

    settings = load_settings()
    with open_database(settings) as database:
        yield settings, database


@contextmanager
def _shared_metrics() -> Iterator[None]:
    """Only workers map its files, and they end first: Windows cannot delete a mapped file."""
    with tempfile.TemporaryDirectory(prefix="eegauth-metrics-", ignore_cleanup_errors=True) as path:
        os.environ[_METRICS_FOLDER] = path
        yield


def _prepare_database() -> None:
    from app.platform.logs import configure_logs
    from app.usecases.maintenance.startup import set_up

    configure_logs()
    with _database() as (settings, database):
        _, admin_key = set_up(settings, database)
    if admin_key:
        print(f"Your admin key, shown only this once:\n\n    {admin_key}\n", flush=True)
