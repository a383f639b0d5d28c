"""A verification of real 64-channel EEG, by library and by HTTP, against MNE and pyRiemann."""

from collections.abc import Callable, Iterator
from pathlib import Path
from statistics import median

import mne
import numpy as np
from pyriemann.estimation import Covariances
from pyriemann.tangentspace import TangentSpace

from benchmarks.performance.harness import (
    Connection,
    Ratio,
    mb,
    ms,
    new_home,
    sampling,
    seconds_of,
    serving,
    upload,
)
from core.evaluation.probes import cut_probes
from core.evaluation.protocol import Protocol, load_protocol
from core.readers.reading import read_path
from eegauth import Recognizer
from tests.files import edf_bytes


def measure(data: Path) -> Iterator[Ratio]:
    protocol = load_protocol(data / "eegmmidb.csv")
    probes = [
        (row.person, edf_bytes(probe))
        for row in protocol.with_role("probe")
        for probe in cut_probes(read_path(row.path), 5)[:6]
    ]
    yield _in_process(protocol, probes)
    with new_home() as home, serving(home) as bench:
        bench.add_gallery("cap")
        for row in protocol.with_role("background"):
            bench.add("admin/background", row.person, row.path.read_bytes(), gallery="cap")
        bench.wait_for_training("cap")
        with sampling(lambda: bench.memory(children_only=True)) as memory:
            training = seconds_of(bench.retrain, "cap")
        for row in protocol.with_role("enroll"):
            bench.add("enroll", row.person, row.path.read_bytes(), gallery="cap")

        file = home / "probe.edf"
        file.write_bytes(probes[0][1])
        reference = reference_pipeline(file)
        connection = Connection(bench.server.url)
        ours, theirs = [], []
        for person, content in probes:
            file.write_bytes(content)
            theirs.append(seconds_of(reference))
            request = upload("verify", content, person=person, gallery="cap")
            ours.append(seconds_of(connection.ask, request))

    yield Ratio(
        "HTTP verification, 64 channels ÷ MNE and pyRiemann in-process",
        median(ours) / median(theirs),
        "≤ 0.5",
        f"{ms(median(ours))} ÷ {ms(median(theirs))}",
    )
    what = "Training on 37 people, 64 channels"
    yield Ratio(f"{what}: time ÷ 2 minutes", training / 120, "< 1", f"{training:.0f} s")
    yield Ratio(f"{what}: memory ÷ 2 GB", max(memory) / 2e9, "< 1", mb(max(memory)))


def _in_process(protocol: Protocol, probes: list[tuple[str, bytes]]) -> Ratio:
    trained_on, background = protocol.with_role("background"), protocol.people("background")
    recognizer = Recognizer(progress=False).fit(
        [row.path for row in trained_on], [row.person for row in trained_on], background=background
    )
    for row in protocol.with_role("enroll"):
        recognizer.enroll(row.person, row.path)
    with new_home() as home:
        file = home / "probe.edf"
        file.write_bytes(probes[0][1])
        reference = reference_pipeline(file)
        ours, theirs = [], []
        for person, content in probes:
            file.write_bytes(content)
            theirs.append(seconds_of(reference))
            ours.append(seconds_of(recognizer.verify, person, file))
    return Ratio(
        "Recognizer.verify of a file, 64 channels ÷ MNE and pyRiemann",
        median(ours) / median(theirs),
        "≤ 0.33",
        f"{ms(median(ours))} ÷ {ms(median(theirs))}",
    )


def reference_pipeline(file: Path) -> Callable[[], object]:
    def covariance() -> np.ndarray:
        raw = mne.io.read_raw_edf(file, preload=True, verbose="error")
        raw.filter(1, 45, verbose="error")
        return Covariances("oas").transform(raw.get_data()[None])

    tangent_space = TangentSpace().fit(covariance())
    return lambda: tangent_space.transform(covariance())
