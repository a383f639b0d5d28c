"""`eegauth demo`: a throw-away server, and the end of it however the demo ends."""

import os
import secrets
import shlex
import shutil
import signal
import sys
import tempfile
import time
import webbrowser
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Annotated

import httpx
import typer

from app.entrypoints.cli.launch import LocalServer, free_port
from app.entrypoints.cli.output import say
from app.platform.errors import CannotStart
from eegauth import Client
from eegauth._launch import command_for

_POLL_SECONDS = 0.2
_DELETE_TRIES = 50


def demo(
    keep: Annotated[
        bool, typer.Option("--keep", help="Leave it serving, with a sign-in and files to try.")
    ] = False,
    port: Annotated[
        int | None,
        typer.Option(min=1, max=65535, help="Serve on this port.", show_default="any free one"),
    ] = None,
    browser: Annotated[bool, typer.Option(help="With --keep, open the sign-in.")] = True,
) -> None:
    """Try it all on simulated people, with a throw-away server."""
    say("eegauth demo", "bold")
    say("These people are simulated: this shows how the service works, not how accurate it is.")
    key, port = f"demo_{secrets.token_urlsafe(18)}", port or free_port()
    settings = {"admin_key": key, "training_jobs": "1", "public_url": f"http://127.0.0.1:{port}"}
    with _signals_interrupt(), ExitStack() as stack:
        folder = Path(tempfile.mkdtemp(prefix="eegauth-demo-"))
        stack.callback(_delete, folder)
        command = command_for("app.entrypoints.cli.demo.server")
        server = LocalServer(folder / "home", settings, port, command=command)
        stack.callback(server.stop)
        from app.entrypoints.cli.demo import tour  # loads while the server starts

        server.wait_until_ready()
        with Client(server.url, key) as client:
            tour.run(client)
        if not keep:
            say()
            say("Next: `eegauth demo --keep` to sign in with a simulated headset in your browser,")
            say("or `eegauth serve` for real.")
            return
        with suppress(KeyboardInterrupt):
            # The first visit registers the application, which the console then lists.
            httpx.get(f"{server.url}/demo", trust_env=False, timeout=60)
            _invite(server.url, key, folder / "samples", tour.write_samples(folder / "samples"))
            if browser and _has_a_desktop():
                webbrowser.open(f"{server.url}/demo")
            # On Windows, Ctrl-C does not interrupt a plain wait for a process.
            while server.process.poll() is None:
                time.sleep(_POLL_SECONDS)
            raise CannotStart("The demo's server has stopped.")


def _invite(url: str, key: str, samples: Path, probes: dict[str, list[Path]]) -> None:
    person, files = next(iter(probes.items()))
    # Plain lines, which a terminal wraps without breaking a paste.
    print(
        f"""
Still serving. Ctrl-C stops it and deletes everything.

  Sign-in  {url}/demo (start here: it needs no headset)
  Console  {url}
  API key  {key}
  Samples  {samples} (simulated; each probe is accepted once)

{commands_to_try(url, key, person, [str(file) for file in files], sys.platform)}
""",
        flush=True,
    )


def commands_to_try(url: str, key: str, person: str, files: list[str], platform: str) -> str:
    if platform == "win32":
        # In PowerShell, `curl` may be an alias of another command.
        where, curl, quote = "PowerShell", "curl.exe", _quote_for_powershell
        setting = f"$env:EEGAUTH_URL = '{url}'; $env:EEGAUTH_API_KEY = '{key}'"
    else:
        where, curl, quote = "another terminal", "curl", shlex.quote
        setting = f"export EEGAUTH_URL={url} EEGAUTH_API_KEY={key}"
    header, upload = quote(f"Authorization: Bearer {key}"), quote(f"file=@{files[1]}")
    return f"""To try the API as well, in {where}:

  {setting}
  eegauth verify {person} {quote(files[0])}
  {curl} {url}/v1/identify -H {header} -F {upload}"""


def _quote_for_powershell(s: str) -> str:
    return "'" + s.replace("'", "''") + "'"


def _has_a_desktop() -> bool:
    """Without one, `webbrowser` would start a text browser in this very terminal."""
    has_display = os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")
    return sys.stdout.isatty() and bool(sys.platform in ("win32", "darwin") or has_display)


def _delete(folder: Path) -> None:
    """Windows deletes no open file, and a training process ends a moment after its server."""
    for _ in range(_DELETE_TRIES):
        shutil.rmtree(folder, ignore_errors=True)
        if not folder.exists():
            return
        time.sleep(_POLL_SECONDS)
    say(f"A program still has files open in {folder}. Delete that folder later.", stderr=True)


@contextmanager
def _signals_interrupt() -> Iterator[None]:
    """Make `kill` and a closed terminal clean up as Ctrl-C does, and let nothing cut that short."""
    names = ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")
    numbers = [getattr(signal, name) for name in names if hasattr(signal, name)]

    def interrupt(*_: object) -> None:
        for number in numbers:
            signal.signal(number, signal.SIG_IGN)
        raise KeyboardInterrupt

    before = {number: signal.signal(number, interrupt) for number in numbers}
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
