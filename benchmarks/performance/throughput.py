"""32 clients against one worker and against two, on simulated people of 14 channels."""

import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import median

from benchmarks.performance.harness import (
    Bench,
    Connection,
    Ratio,
    mb,
    new_home,
    sampling,
    serving,
    simulated_probe,
)

_GALLERY = "busy"
_PEOPLE = 400
_CLIENTS = 32
_WARM_UP = 500
_TIMED = 2000
_SOAK = 10_000
# Lets the slower worker finish importing before the clients choose theirs.
_SETTLE_SECONDS = 3


def measure(_: Path) -> Iterator[Ratio]:
    with new_home() as home:
        with serving(home) as bench:
            bench.add_gallery(_GALLERY)
            bench.enroll_simulated(_GALLERY, range(_PEOPLE))
            bench.retrain(_GALLERY)
            one = _warm_rate(bench)
        with serving(home, workers=2) as bench:
            time.sleep(_SETTLE_SECONDS)
            two = _warm_rate(bench)
            what = "Throughput of two workers ÷ one"
            yield Ratio(what, two / one, "≥ 1.6", f"{two:.0f}/s ÷ {one:.0f}/s")

            requests = _fresh_requests(_SOAK)
            with sampling(bench.memory) as memory:
                _rate(bench, requests)
    fifth = len(memory) // 5
    early, late = median(memory[:fifth]), median(memory[-fifth:])
    what = f"Memory late ÷ early in {_SOAK:,} requests from {_CLIENTS} clients, none failing"
    yield Ratio(what, late / early, "near 1", f"{mb(late)} ÷ {mb(early)}")


def _fresh_requests(count: int) -> list[bytes]:
    return [simulated_probe("verify", _GALLERY, number % _PEOPLE) for number in range(count)]


def _warm_rate(bench: Bench) -> float:
    warm_up, timed = _fresh_requests(_WARM_UP), _fresh_requests(_TIMED)
    _rate(bench, warm_up)
    return _rate(bench, timed)


def _rate(bench: Bench, requests: list[bytes]) -> float:
    """Requests a second. Any answer but a success raises."""
    waiting = iter(requests)

    def client(_: int) -> None:
        connection = Connection(bench.server.url)
        for request in waiting:
            connection.ask(request)

    started = time.perf_counter()
    with ThreadPoolExecutor(_CLIENTS) as clients:
        list(clients.map(client, range(_CLIENTS)))
    return len(requests) / (time.perf_counter() - started)
