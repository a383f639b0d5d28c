"""What a chunk of a live capture costs, and how many captures one worker holds."""

import json
import math
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from pathlib import Path
from statistics import median

import numpy as np

from benchmarks.performance.harness import (
    Bench,
    Connection,
    Ratio,
    ms,
    new_home,
    seconds_of,
    serving,
)
from benchmarks.performance.verification import reference_pipeline
from core.evaluation.probes import cut_probes
from core.evaluation.protocol import load_protocol
from core.readers.reading import read_path
from core.signal.recording import Recording
from core.signal.simulation import simulate
from tests.files import edf_bytes
from tests.streaming import chunk_of

MUSE = ("TP9", "AF7", "AF8", "TP10")
AT_ONCE = 100

_PEOPLE = 12


def measure(data: Path) -> Iterator[Ratio]:
    with new_home() as home, serving(home) as bench:
        yield from _cost_of_a_chunk(bench, data)
        yield _many_captures(bench)


def _cost_of_a_chunk(bench: Bench, data: Path) -> Iterator[Ratio]:
    protocol = load_protocol(data / "eegmmidb.csv")
    bench.add_gallery("cap")
    for row in protocol.with_role("background"):
        bench.add("admin/background", row.person, row.path.read_bytes(), gallery="cap")
    bench.wait_for_training("cap")
    bench.retrain("cap")
    for row in protocol.with_role("enroll"):
        bench.add("enroll", row.person, row.path.read_bytes(), gallery="cap")
    probes = [(row.person, read_path(row.path)) for row in protocol.with_role("probe")]

    # The gallery's `probe_seconds` holds the answer back until the second that is to be timed.
    _set_probe_seconds(bench, "cap", 31)
    times = np.array([_stream(bench, "cap", person, probe, 30) for person, probe in probes])
    early, late = np.median(times[:, [4, 29]], axis=0)
    what = "A chunk at second 30 ÷ at second 5, 64 channels"
    yield Ratio(what, late / early, "≤ 1.5", f"{ms(late)} ÷ {ms(early)}")

    _set_probe_seconds(bench, "cap", 30)
    last = median(
        _stream(bench, "cap", person, _later_part(probe), 35)[-1] for person, probe in probes
    )
    what = "The same, if the chunk at second 30 decides and checks all 30 s for replay"
    yield Ratio(what, last / early, "≤ 1.5", f"{ms(last)} ÷ {ms(early)}")

    _set_probe_seconds(bench, "cap", 10)
    file = bench.home / "whole.edf"
    file.write_bytes(edf_bytes(cut_probes(probes[0][1], 10)[0]))
    reference = reference_pipeline(file)
    ours, theirs = [], []
    for person, probe in probes:
        file.write_bytes(edf_bytes(cut_probes(probe, 10)[0]))
        theirs.append(seconds_of(reference))
        ours.append(_stream(bench, "cap", person, probe, 25)[-1])
    yield Ratio(
        "The deciding chunk ÷ MNE and pyRiemann on the whole 10 s, 64 channels",
        median(ours) / median(theirs),
        "≤ 0.25",
        f"{ms(median(ours))} ÷ {ms(median(theirs))}",
    )


def _many_captures(bench: Bench) -> Ratio:
    """Simulated people at the Muse's rate. Each capture listens for the whole 30 s."""
    signal = partial(simulate, channels=MUSE, sfreq=256)
    bench.add_gallery("band")
    for number in range(_PEOPLE):
        bench.add("enroll", f"sim-{number}", edf_bytes(signal(number, 30)), gallery="band")
    bench.wait_for_training("band")
    _set_probe_seconds(bench, "band", 30)
    captures = [
        _requests(bench, "band", f"sim-{n % _PEOPLE}", signal(n % _PEOPLE, 30, n + 1), 30)
        for n in range(AT_ONCE)
    ]
    started = time.perf_counter() + 1

    def in_real_time(place: int) -> list[float]:
        """Timed from when each chunk was due, so that a server that falls behind shows."""
        connection, delays = Connection(bench.server.url), []
        for second, request in enumerate(captures[place]):
            due = started + second + place / AT_ONCE
            time.sleep(max(0.0, due - time.perf_counter()))
            _until_taken(connection, request)
            delays.append(time.perf_counter() - due)
        return delays

    with ThreadPoolExecutor(AT_ONCE) as pool:
        p95 = float(np.percentile(list(pool.map(in_real_time, range(AT_ONCE))), 95))
    what = f"{AT_ONCE} captures of 4 channels on one worker: p95 ÷ the chunk's length"
    return Ratio(what, p95, "< 0.25", f"{ms(p95)} ÷ 1 s")


def _until_taken(connection: Connection, request: bytes) -> None:
    """A server that is full turns chunks away. Sending them again shows as delay."""
    while True:
        try:
            connection.ask(request)
            return
        except RuntimeError as refusal:
            if "answered 503" not in str(refusal):
                raise
            time.sleep(0.25)


def _later_part(recording: Recording) -> Recording:
    """Signal that no other accepted capture uses, so that none is a replay."""
    return replace(recording, samples=recording.samples[:, round(25 * recording.sfreq) :])


def _set_probe_seconds(bench: Bench, gallery: str, seconds: float) -> None:
    bench.call("PATCH", f"/v1/admin/galleries/{gallery}", json={"probe_seconds": seconds})


def _stream(bench: Bench, gallery: str, person: str, probe: Recording, seconds: int) -> list[float]:
    """The time of each chunk, up to the deciding one."""
    requests = _requests(bench, gallery, person, probe, seconds)
    connection, times = Connection(bench.server.url), []
    for request in requests:
        started = time.perf_counter()
        status = connection.ask(request)["status"]
        times.append(time.perf_counter() - started)
        if status != "listening":
            break
    return times


def _requests(
    bench: Bench, gallery: str, person: str, probe: Recording, seconds: int
) -> list[bytes]:
    """Opens a capture, and gives the bytes of a whole HTTP request for each second."""
    wanted = {"gallery": gallery, "person": person, "purpose": "verify", "allow_unfit": True}
    capture = bench.call("POST", "/v1/captures", json=wanted)
    head = (
        f"POST /v1/captures/{capture['id']}/signal HTTP/1.1\r\nHost: 127.0.0.1\r\n"
        f"Authorization: Bearer {capture['token']}\r\nContent-Type: application/json\r\n"
    )
    starts = range(min(seconds, math.floor(probe.seconds)))
    bodies = [json.dumps(chunk_of(probe, start, start + 1)) for start in starts]
    return [f"{head}Content-Length: {len(body)}\r\n\r\n{body}".encode() for body in bodies]
