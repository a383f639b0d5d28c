"""`eegauth demo`: a throw-away server, and the end of it however the demo ends."""

import secrets
import shlex
import signal
import socket
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Annotated

import typer

from app.entrypoints.cli.launch import LocalServer
from app.entrypoints.cli.output import say
from app.platform.errors import CannotStart
from eegauth import Client


def demo(
    keep: Annotated[
        bool, typer.Option("--keep", help="Leave it serving, with sample files to try.")
    ] = False,
    port: Annotated[
        int | None,
        typer.Option(min=1, max=65535, help="Serve on this port.", show_default="any free one"),
    ] = None,
) -> None:
    """Try it all on simulated people, with a throw-away server."""
    if port:
        _check_free(port)
    say("eegauth demo", "bold")
    say("These people are simulated: this shows how the service works, not how accurate it is.")
    key = f"demo_{secrets.token_urlsafe(18)}"
    with _signals_interrupt(), ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="eegauth-demo-")))
        server = LocalServer(folder / "home", {"admin_key": key, "training_jobs": "1"}, port)
        stack.callback(server.stop)
        from app.entrypoints.cli.demo import tour  # loads while the server starts

        server.wait_until_ready()
        with Client(server.url, key) as client:
            tour.run(client)
        if not keep:
            say()
            say("Next: `eegauth demo --keep` to try the web console, or `eegauth serve` for real.")
            return
        with suppress(KeyboardInterrupt):
            _invite(server.url, key, folder / "samples", tour.write_samples(folder / "samples"))
            server.process.wait()
            raise CannotStart("The demo's server has stopped.")


def _check_free(port: int) -> None:
    """Else the tour could take another server's answer for its own."""
    try:
        socket.create_server(("127.0.0.1", port)).close()
    except OSError:
        raise CannotStart(f"Port {port} is in use or not allowed. Give another --port.") from None


def _invite(url: str, key: str, samples: Path, probes: dict[str, list[Path]]) -> None:
    person, files = next(iter(probes.items()))
    by_command, by_curl = shlex.quote(str(files[0])), shlex.quote(f"file=@{files[1]}")
    # Plain lines, which a terminal wraps without breaking a paste.
    print(
        f"""
Still serving. Ctrl-C stops it and deletes everything.

  Console  {url}
  API key  {key}
  Samples  {samples} (simulated; each probe is accepted once)

Try, in another terminal:

  export EEGAUTH_URL={url} EEGAUTH_API_KEY={key}
  eegauth verify {person} {by_command}
  curl $EEGAUTH_URL/v1/identify -H "Authorization: Bearer $EEGAUTH_API_KEY" -F {by_curl}
""",
        flush=True,
    )


@contextmanager
def _signals_interrupt() -> Iterator[None]:
    """Make `kill` and a closed terminal clean up as Ctrl-C does, and let nothing cut that short."""
    names = ("SIGINT", "SIGTERM", "SIGHUP")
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
