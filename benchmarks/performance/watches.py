"""How many watches one core holds, and whether a long one grows. The people are simulated.

PostgreSQL is measured too if EEGAUTH_TEST_POSTGRES names a database in which to create a schema.
WATCHES sets how many stream at once.
"""

import asyncio
import json
import os
import secrets
import sqlite3
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import closing, contextmanager
from functools import partial
from itertools import takewhile
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import httpx
import numpy as np
import psutil
from sqlalchemy import create_engine, make_url

from app.entrypoints.cli.launch import LocalServer
from benchmarks.performance.captures import MUSE
from benchmarks.performance.harness import (
    KEYS,
    Bench,
    Connection,
    Ratio,
    mb,
    ms,
    new_home,
    seconds_of,
    simulated_probe,
)
from core.signal.simulation import simulate
from tests.files import edf_bytes
from tests.streaming import chunk_of

AT_ONCE = int(os.environ.get("WATCHES", "500"))

_PEOPLE = 12
_SFREQ = 256
_LEARNED_SECONDS = 25
_STREAMED_SECONDS = 50
_SETTLING_SECONDS = 15
_QUIET_SECONDS = 10  # with no logins, so that the watches' own cost shows
_LOGINS = 150
_PAUSE_SECONDS = 0.1

_signal = partial(simulate, channels=MUSE, sfreq=_SFREQ)


def measure(_: Path) -> Iterator[Ratio]:
    with _serving(None) as bench:
        yield from _many_watches(bench, "SQLite")
    if url := os.environ.get("EEGAUTH_TEST_POSTGRES"):
        with _new_schema(url) as database_url, _serving(database_url) as bench:
            yield from _many_watches(bench, "PostgreSQL")
    with _serving(None) as bench:
        yield from _a_long_watch(bench)


@contextmanager
def _serving(database_url: str | None) -> Iterator[Bench]:
    """One worker, held to one core where the system can do that."""
    settings = KEYS | {"database_url": database_url or ""}
    with new_home() as home, LocalServer(home, settings) as server:
        bench = Bench(home, server)
        for gallery in ("band", "door"):
            bench.add_gallery(gallery)
        bench.enroll_simulated("door", range(8))
        for number in range(_PEOPLE):
            bench.add("enroll", f"sim-{number}", edf_bytes(_signal(number, 30)), gallery="band")
        for gallery in ("band", "door"):
            bench.wait_for_training(gallery)
        if hasattr(os, "sched_setaffinity"):
            for thread in psutil.Process(server.process.pid).threads():
                os.sched_setaffinity(thread.id, [max(os.sched_getaffinity(0))])
        yield bench


@contextmanager
def _new_schema(url: str) -> Iterator[str]:
    schema = f"eegauth_benchmark_{secrets.token_hex(6)}"
    engine = create_engine(make_url(url).set(drivername="postgresql+psycopg"))
    with engine.begin() as connection:
        connection.exec_driver_sql(f"CREATE SCHEMA {schema}")
    try:
        inside = make_url(url).update_query_dict({"options": f"-csearch_path={schema}"})
        yield inside.render_as_string(hide_password=False)
    finally:
        with engine.begin() as connection:
            connection.exec_driver_sql(f"DROP SCHEMA {schema} CASCADE")
        engine.dispose()


def _many_watches(bench: Bench, database: str) -> Iterator[Ratio]:
    usual = _logins(bench)
    watches = [_open(bench) for _ in range(AT_ONCE)]
    server = psutil.Process(bench.server.process.pid)
    # The load comes from a process of its own, so that it does not slow the logins' client.
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        pool.submit(_learn, bench.server.url, watches).result()
        streaming = pool.submit(_stream, bench.server.url, watches)
        time.sleep(_SETTLING_SECONDS)
        started, spent = time.perf_counter(), sum(server.cpu_times()[:2])
        time.sleep(_QUIET_SECONDS)
        busy = (sum(server.cpu_times()[:2]) - spent) / (time.perf_counter() - started)
        during = _logins(bench, streaming.done)
        delay, present = streaming.result()
    usual += _logins(bench)

    what = f"{AT_ONCE} watches of 4 channels on one core, {database}"
    yield Ratio(f"{what}: the share of it in use", busy, "< 1", f"{ms(busy / AT_ONCE)} a chunk")
    yield Ratio(f"{what}: p95 ÷ the chunk's length", delay, "< 1", f"{ms(delay)} ÷ 1 s")
    yield Ratio(f"{what}: the share present at the end", present, "1", f"of {AT_ONCE}")
    usual_p95, during_p95 = (float(np.percentile(times, 95)) for times in (usual, during))
    basis = f"{ms(during_p95)} ÷ {ms(usual_p95)}"
    yield Ratio("Verification p95 beside them ÷ otherwise", during_p95 / usual_p95, "≤ 2", basis)


def _logins(bench: Bench, is_over: Callable[[], bool] = lambda: False) -> list[float]:
    requests = [simulated_probe("verify", "door", number % 8) for number in range(_LOGINS)]
    connection, times = Connection(bench.server.url), []
    for request in takewhile(lambda _: not is_over(), requests):
        times.append(seconds_of(connection.ask, request))
        time.sleep(_PAUSE_SECONDS)
    return times


def _open(bench: Bench) -> dict[str, Any]:
    wanted = {"gallery": "band", "person": "guest", "purpose": "watch"}
    return bench.call("POST", "/v1/captures", json=wanted)


def _request(watch: dict[str, Any], body: bytes) -> bytes:
    return (
        f"POST /v1/captures/{watch['id']}/signal HTTP/1.1\r\nHost: 127.0.0.1\r\n"
        f"Authorization: Bearer {watch['token']}\r\nContent-Type: application/json\r\n"
        f"Content-Length: {len(body)}\r\n\r\n"
    ).encode() + body


def _body(*args: Any, **other: Any) -> bytes:
    return json.dumps(chunk_of(*args, **other)).encode()


def _learn(url: str, watches: list[dict[str, Any]]) -> None:
    connection = Connection(url)
    bodies = [_body(_signal(number, _LEARNED_SECONDS, 1)) for number in range(_PEOPLE)]
    for place, watch in enumerate(watches):
        assert connection.ask(_request(watch, bodies[place % _PEOPLE]))["presence"] == "present"


def _stream(url: str, watches: list[dict[str, Any]]) -> tuple[float, float]:
    """A chunk a second from each, evenly staggered. Gives the delays' p95, and the share present.

    Each starts again after a gap, and in one of five seconds, so that their blocks are staggered.
    """
    first = (_LEARNED_SECONDS + 1) * _SFREQ
    bodies = [
        [
            _body(signal, second, second + 1, offset=first + second * _SFREQ)
            for second in range(_STREAMED_SECONDS)
        ]
        for signal in (_signal(number, _STREAMED_SECONDS, 2) for number in range(_PEOPLE))
    ]
    delays: list[float] = []
    present: list[bool] = []

    async def in_real_time(place: int, started: float) -> None:
        for second, body in enumerate(bodies[place % _PEOPLE]):
            due = started + place % 5 + second + place / len(watches)
            await asyncio.sleep(due - time.perf_counter())
            if not second:
                reader, writer = await asyncio.open_connection("127.0.0.1", httpx.URL(url).port)
            writer.write(_request(watches[place], body))
            head = (await reader.readuntil(b"\r\n\r\n")).lower()
            length = int(head.partition(b"content-length:")[2].split()[0])
            answer = await reader.readexactly(length)
            assert b'"watching":true' in answer, answer
            delays.append(time.perf_counter() - due)
        writer.close()
        present.append(json.loads(answer)["presence"] == "present")

    async def together() -> None:
        started = time.perf_counter()
        await asyncio.gather(*(in_real_time(place, started) for place in range(len(watches))))

    asyncio.run(together())
    return float(np.percentile(delays, 95)), float(np.mean(present))


def _a_long_watch(bench: Bench) -> Iterator[Ratio]:
    """Twelve hours in chunks of 4 s, as fast as they are taken."""
    watch, memory, stored = _open(bench), [], []
    for hour in range(12):
        signal, connection = _signal(0, 3600, hour + 1), Connection(bench.server.url)
        for second in range(0, 3600, 4):
            body = _body(signal, second, second + 4, offset=(3600 * hour + second) * _SFREQ)
            presence = connection.ask(_request(watch, body))["presence"]
            assert presence == "present" or (hour, second) < (0, 20), (hour, second, presence)
        memory.append(bench.memory())
        with closing(sqlite3.connect(bench.home / "eegauth.db")) as database:
            stored += database.execute("SELECT sum(length(sealed)) FROM watch_data").fetchone()
    what = "One watch after a simulated 12 hours ÷ after one"
    basis = f"{mb(memory[-1])} ÷ {mb(memory[0])}"
    yield Ratio(f"{what}: the server's memory", memory[-1] / memory[0], "≤ 1.05", basis)
    basis = f"{stored[-1] / 1000:.0f} kB ÷ {stored[0] / 1000:.0f} kB"
    yield Ratio(f"{what}: what it stores", stored[-1] / stored[0], "≤ 1.05", basis)
