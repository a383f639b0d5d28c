"""What the benchmarks of docs/quality.md and docs/robustness.md share."""

import argparse
import re
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path

import numpy as np

from core.common.errors import PoorQuality, TooShort
from core.evaluation.corpus import read_row
from core.evaluation.experiment import Experiment
from core.evaluation.probes import cut_probes
from core.evaluation.protocol import Row, load_protocol
from core.methods.base import Template
from core.recognition.model import Model
from core.recognition.pipeline import Pipeline
from core.signal.clean_signal import CleanSignal
from core.signal.cleaning import clean
from core.signal.recording import Recording

Recordings = dict[str, list[Recording]]

SETTINGS = {
    "muse-days": ("muse-days", ""),
    "muse-cueing": ("muse-cueing", ""),
    "muse-learning": ("muse-learning", ""),
    "graz-one-day": ("graz-one-day", ""),
    "graz-two-days": ("graz-two-days", ""),
    "eegmmidb-64": ("eegmmidb", ""),
    "eegmmidb-14": ("eegmmidb", "AF3,F7,F3,FC5,T7,P7,O1,O2,P8,T8,FC6,F4,F8,AF4"),
    "eegmmidb-4": ("eegmmidb", "TP7,AF7,AF8,TP8"),
    "arithmetic": ("arithmetic-first-day", ""),
    "alcoholism": ("alcoholism", ""),
}
"""By name: the protocol, and the channels if not all."""


class Bench:
    """One protocol on one layout: its raw recordings by person, and the default model."""

    def __init__(self, data: Path, name: str) -> None:
        self.name = name
        protocol, channels = SETTINGS[name]
        self.protocol = load_protocol(data / f"{protocol}.csv")
        first = read_row(self.protocol, self.protocol.rows[0])
        self.channels = tuple(channels.split(",")) if channels else first.channels
        self.enrollments = self.recordings("enroll")
        probe_files = self.recordings("probe")
        self.probe_files = {
            name: probe_files[name] for name in self.enrollments if name in probe_files
        }

    def recordings(self, role: str) -> Recordings:
        """Without the enrollment and background recordings that a server would refuse."""
        found: Recordings = {}
        for row in self.protocol.with_role(role):
            recording = self.read(row)
            if role == "probe" or cleaned(recording):
                found.setdefault(row.person, []).append(recording)
        return found

    def read(self, row: Row) -> Recording:
        recording = read_row(self.protocol, row)
        rows = [recording.channels.index(name) for name in self.channels]
        return replace(recording, samples=recording.samples[rows], channels=self.channels)

    def probes(self, seconds: float = 5.0) -> Recordings:
        """Each person's probes, in time order."""
        return {
            person: [probe for file in files for probe in cut_probes(file, seconds)]
            for person, files in self.probe_files.items()
        }

    @cached_property
    def model(self) -> Model:
        """With the threshold that a new gallery of these people would have."""
        experiment = Experiment(self.protocol, self.channels)
        return experiment.train(Pipeline(self.channels))

    def enroll(self, recordings: Mapping[str, Sequence[Recording]]) -> dict[str, Template]:
        signals = {name: list(filter(None, map(cleaned, own))) for name, own in recordings.items()}
        return {name: self.model.enroll(name, own) for name, own in signals.items() if own}


def benches(description: str | None, default: str = "") -> Iterator[Bench]:
    """The settings that the command line asks for."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("data", type=Path, help="the folder of the protocols")
    parser.add_argument("--only", default=default, help="a pattern for the settings to measure")
    options = parser.parse_args()
    return (Bench(options.data, name) for name in SETTINGS if re.search(options.only, name))


def cleaned(recording: Recording) -> CleanSignal | None:
    """None if the quality check refuses it."""
    try:
        return clean(recording)[0]
    except (PoorQuality, TooShort):
        return None


def share(outcomes: Sequence[bool] | np.ndarray) -> str:
    return f"{100 * np.mean(outcomes):.3g}%" if np.size(outcomes) else "none"


def milliseconds(work: Callable[[], object], repeats: int = 100) -> float:
    """The median CPU time."""
    times = []
    for _ in range(repeats):
        started = time.process_time()
        work()
        times.append(time.process_time() - started)
    return 1000 * float(np.median(times))


def print_table(corner: str, columns: Mapping[str, Mapping[str, str]]) -> None:
    """As Markdown; `columns` maps each heading to its cells by row."""
    print(f"| {corner} | {' | '.join(columns)} |\n|{'---|' * (len(columns) + 1)}")
    for row in dict.fromkeys(row for cells in columns.values() for row in cells):
        print(f"| {row} | {' | '.join(cells.get(row, '') for cells in columns.values())} |")
    print()
