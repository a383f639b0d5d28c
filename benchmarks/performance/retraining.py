"""Retraining at 100 and 1,000 simulated people, and what it does to logins meanwhile."""

import itertools
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.performance.harness import (
    Bench,
    Connection,
    Ratio,
    mb,
    ms,
    new_home,
    sampling,
    seconds_of,
    serving,
    simulated_probe,
)

_GALLERY = "growing"
_LOGINS_A_ROUND = 50
_PAUSE_SECONDS = 0.02


def measure(_: Path) -> Iterator[Ratio]:
    with new_home() as home, serving(home) as bench:
        bench.add_gallery(_GALLERY)
        few_seconds, few_bytes = _cost_after_enrolling(bench, range(100))
        many_seconds, many_bytes = _cost_after_enrolling(bench, range(100, 1000))
        what = "Retraining at 1,000 people ÷ at 100"
        basis = f"{many_seconds:.1f} s ÷ {few_seconds:.1f} s"
        yield Ratio(f"{what}: time", many_seconds / few_seconds, "≤ 10", basis)
        basis = f"{mb(many_bytes)} ÷ {mb(few_bytes)}"
        yield Ratio(f"{what}: memory", many_bytes / few_bytes, "near 1", basis)

        people = itertools.cycle(range(1000))
        usual = [seconds for _ in range(8) for seconds in _logins(bench, people)]
        bench.start_retrain(_GALLERY)
        during = []
        while bench.is_training(_GALLERY):
            during += _logins(bench, people)
        usual_p95, during_p95 = (float(np.percentile(times, 95)) for times in (usual, during))
        what = "Verification p95 during a retrain ÷ otherwise"
        yield Ratio(what, during_p95 / usual_p95, "≤ 2", f"{ms(during_p95)} ÷ {ms(usual_p95)}")


def _cost_after_enrolling(bench: Bench, people: range) -> tuple[float, int]:
    bench.enroll_simulated(_GALLERY, people)
    bench.wait_for_training(_GALLERY)
    with sampling(lambda: bench.memory(children_only=True)) as memory:
        seconds = seconds_of(bench.retrain, _GALLERY)
    return seconds, max(memory)


def _logins(bench: Bench, people: Iterator[int]) -> list[float]:
    connection = Connection(bench.server.url)
    times = []
    for number in itertools.islice(people, _LOGINS_A_ROUND):
        times.append(seconds_of(connection.ask, simulated_probe("verify", _GALLERY, number)))
        time.sleep(_PAUSE_SECONDS)
    return times
