"""Runs `eegauth serve` as a child process on loopback: for the demo, tests and benchmarks."""

import os
import socket
import subprocess
import sys
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Self

import httpx

from app.platform.errors import CannotStart

_START_SECONDS = 120


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return int(listener.getsockname()[1])


def require_free_port(host: str, port: int) -> None:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        socket.create_server((host, port), family=family).close()
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno and error.errno > 0 else "unknown host"
        raise CannotStart(f"Cannot listen on {host}:{port}: {cause}. Try another --port.") from None


class LocalServer:
    """It sees only the EEGAUTH_* settings given here, so it cannot touch anyone's real data."""

    def __init__(
        self,
        home: Path,
        settings: Mapping[str, str],
        port: int | None = None,
        workers: int = 1,
        command: Sequence[str] = (sys.executable, "-P", "-m", "eegauth", "serve"),
    ) -> None:
        port = port or free_port()
        # Otherwise another server's answer could be taken for this one's.
        require_free_port("127.0.0.1", port)
        self.url = f"http://127.0.0.1:{port}"
        home.mkdir(parents=True, exist_ok=True)
        self.log = home / f"server-{port}.log"
        environment = {k: v for k, v in os.environ.items() if not k.upper().startswith("EEGAUTH_")}
        environment |= {
            f"EEGAUTH_{k.upper()}": v for k, v in {"home": str(home), **settings}.items()
        }
        arguments = [*command, f"--port={port}", f"--workers={workers}"]
        with self.log.open("ab") as log:
            self.process = subprocess.Popen(arguments, env=environment, stdout=log, stderr=log)

    def wait_until_ready(self) -> None:
        deadline = time.monotonic() + _START_SECONDS
        with httpx.Client(trust_env=False) as http:
            while self.process.poll() is None and time.monotonic() < deadline:
                with suppress(httpx.TransportError):
                    if http.get(f"{self.url}/readyz").is_success:
                        return
                time.sleep(0.1)
        last_line = self.log.read_text().strip().rpartition("\n")[2]
        raise CannotStart(f"The server did not start: {last_line}")

    def stop(self) -> None:
        self.process.terminate()
        self.process.wait()

    def __enter__(self) -> Self:
        try:
            self.wait_until_ready()
        except BaseException:
            self.stop()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()
