"""What logins feel while another caller sends costly recordings, without a pause."""

import itertools
import threading
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.performance.harness import (
    HEADSET,
    Bench,
    Connection,
    Ratio,
    ms,
    new_home,
    seconds_of,
    serving,
    simulated_probe,
    upload,
)
from core.signal.simulation import simulate
from tests.files import edf_bytes

_PEOPLE = range(8)
_SENDERS = 3
_ROUNDS = 3
_LOGINS_A_ROUND = 60
_PAUSE_SECONDS = 0.05


def measure(_: Path) -> Iterator[Ratio]:
    with new_home() as home, serving(home) as bench:
        bench.add_gallery("door")
        bench.enroll_simulated("door", _PEOPLE)
        bench.add_gallery("pair")
        for number in _PEOPLE:
            content = edf_bytes(simulate(number, 30, channels=("O1", "O2")))
            bench.add("enroll", f"sim-{number}", content, gallery="pair")
        for gallery in ("door", "pair"):
            bench.wait_for_training(gallery)
        for what, request in _costly_requests():
            usual, during = [], []
            # In turns, so that whatever else the machine does falls on both alike.
            for _round in range(_ROUNDS):
                usual += _logins(bench)
                with _sending(bench, request):
                    during += _logins(bench)
            usual_p95, during_p95 = (float(np.percentile(times, 95)) for times in (usual, during))
            yield Ratio(
                f"Verification p95 beside {_SENDERS} probes of {what} ÷ otherwise",
                during_p95 / usual_p95,
                "≤ 3",
                f"{ms(during_p95)} ÷ {ms(usual_p95)}",
            )


def _costly_requests() -> Iterator[tuple[str, bytes]]:
    others = tuple(f"EEG{number}" for number in range(64 - len(HEADSET)))
    for what, gallery, channels, seconds, sfreq in (
        ("4 hours of 2 channels at 90 Hz", "pair", ("O1", "O2"), 4 * 3600, 90),
        ("an hour of 64 channels at 250 Hz", "door", HEADSET + others, 3600, 250),
    ):
        # The cost is in the length, so ten minutes serve several times over.
        part = simulate(50, 600, channels=channels, sfreq=sfreq)
        whole = replace(part, samples=np.tile(part.samples, seconds // 600))
        yield what, upload("verify", edf_bytes(whole), person="sim-0", gallery=gallery)


@contextmanager
def _sending(bench: Bench, request: bytes) -> Iterator[None]:
    done = threading.Event()

    def keep_sending() -> None:
        connection = Connection(bench.server.url)
        while not done.is_set():
            connection.ask(request)

    with ThreadPoolExecutor(_SENDERS) as pool:
        senders = [pool.submit(keep_sending) for _ in range(_SENDERS)]
        try:
            yield
        finally:
            done.set()
    for sender in senders:
        sender.result()


def _logins(bench: Bench) -> list[float]:
    people = itertools.islice(itertools.cycle(_PEOPLE), _LOGINS_A_ROUND)
    requests = [simulated_probe("verify", "door", number) for number in people]
    connection = Connection(bench.server.url)
    times = []
    for request in requests:
        times.append(seconds_of(connection.ask, request))
        time.sleep(_PAUSE_SECONDS)
    return times
