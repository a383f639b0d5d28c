"""A real server, a light HTTP client, and people to fill a gallery with."""

import itertools
import json
import secrets
import socket
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import httpx
import psutil

from app.entrypoints.cli.launch import LocalServer
from core.signal.simulation import simulate
from tests.files import edf_bytes

HEADSET = ("AF3", "F7", "F3", "FC5", "T7", "P7", "O1", "O2", "P8", "T8", "FC6", "F4", "F8", "AF4")
KEYS = {"admin_key": secrets.token_urlsafe(), "master_key": secrets.token_urlsafe()}

_fresh_takes = itertools.count(1)


@dataclass(frozen=True)
class Ratio:
    what: str
    value: float
    target: str
    basis: str
    """The two measurements that were divided."""


class Connection:
    """Sends prebuilt bytes, so that the time measured is the server's and not a client's."""

    def __init__(self, url: str) -> None:
        self._socket = socket.create_connection(("127.0.0.1", httpx.URL(url).port or 80))
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._answers = self._socket.makefile("rb")

    def ask(self, request: bytes) -> dict[str, Any]:
        self._socket.sendall(request)
        status, length = int(self._answers.readline().split()[1]), 0
        while (line := self._answers.readline()) != b"\r\n":
            if line.lower().startswith(b"content-length:"):
                length = int(line.partition(b":")[2])
        body = self._answers.read(length)
        if status >= 300:
            raise RuntimeError(f"The server answered {status}: {body.decode()}")
        return json.loads(body)


class Bench:
    def __init__(self, home: Path, server: LocalServer) -> None:
        self.home = home
        self.server = server
        headers = {"Authorization": f"Bearer {KEYS['admin_key']}"}
        self._http = httpx.Client(
            base_url=server.url, headers=headers, timeout=600, trust_env=False
        )

    def call(self, method: str, path: str, **options: Any) -> Any:
        return self._http.request(method, path, **options).raise_for_status().json()

    def add(self, route: str, person: str, content: bytes, **fields: str) -> None:
        self.call(
            "POST", f"/v1/{route}", data={"person": person, **fields}, files={"file": content}
        )

    def add_gallery(self, name: str) -> None:
        """No lock-out, so that a false reject cannot end a run with a refusal."""
        self.call("POST", "/v1/admin/galleries", json={"name": name, "lockout": False})

    def enroll_simulated(self, gallery: str, people: range) -> None:
        for number in people:
            content = edf_bytes(simulate(number, 30, channels=HEADSET))
            self.add("enroll", f"sim-{number}", content, gallery=gallery)

    def start_retrain(self, gallery: str) -> str:
        return self.call("POST", "/v1/admin/retrain", json={"gallery": gallery})["id"]

    def is_training(self, gallery: str) -> bool:
        newest = self.call("GET", "/v1/admin/models", params={"gallery": gallery})["items"][0]
        if newest["status"] == "failed":
            raise RuntimeError(newest["error"])
        return newest["status"] != "ready"

    def wait_for_training(self, gallery: str) -> None:
        while self.is_training(gallery):
            time.sleep(0.25)

    def retrain(self, gallery: str) -> None:
        self.start_retrain(gallery)
        self.wait_for_training(gallery)

    def memory(self, *, children_only: bool = False) -> int:
        """Resident bytes of the server with its workers and trainers."""
        server = psutil.Process(self.server.process.pid)
        total = 0 if children_only else server.memory_info().rss
        for child in server.children(recursive=True):
            with suppress(psutil.NoSuchProcess):
                total += child.memory_info().rss
        return total


@contextmanager
def new_home() -> Iterator[Path]:
    with tempfile.TemporaryDirectory(prefix="eegauth-benchmark-") as folder:
        yield Path(folder)


@contextmanager
def serving(home: Path, workers: int = 1) -> Iterator[Bench]:
    with LocalServer(home, KEYS, workers=workers) as server:
        yield Bench(home, server)


def upload(route: str, content: bytes, **fields: str) -> bytes:
    """The bytes of a whole HTTP request."""
    headers = {"Authorization": f"Bearer {KEYS['admin_key']}"}
    request = httpx.Request(
        "POST", "http://127.0.0.1/", headers=headers, data=fields, files={"file": content}
    )
    lines = [f"POST /v1/{route} HTTP/1.1", *(f"{k}: {v}" for k, v in request.headers.items())]
    return "\r\n".join([*lines, "", ""]).encode() + request.read()


def simulated_probe(route: str, gallery: str, number: int) -> bytes:
    """A request with signal that the server has never seen, so that it takes the accepting path."""
    content = edf_bytes(simulate(number, 5, next(_fresh_takes), channels=HEADSET))
    return upload(route, content, person=f"sim-{number}", gallery=gallery)


def seconds_of(work: Callable[..., object], *arguments: object) -> float:
    started = time.perf_counter()
    work(*arguments)
    return time.perf_counter() - started


@contextmanager
def sampling(measure: Callable[[], int]) -> Iterator[list[int]]:
    """Ten measurements a second while the block runs."""
    samples: list[int] = []
    done = threading.Event()

    def sample() -> None:
        while not done.wait(0.1):
            samples.append(measure())

    thread = threading.Thread(target=sample)
    thread.start()
    try:
        yield samples
    finally:
        done.set()
        thread.join()


def ms(seconds: float) -> str:
    return f"{seconds * 1000:.1f} ms"


def mb(size: float) -> str:
    return f"{size / 1e6:.0f} MB"
