"""What the quality, replay, forgery, electrode and adaptation benchmarks share."""

import argparse
import re
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path

import numpy as np

from benchmarks.accuracy_plan import SETTINGS, Setting
from core.common.errors import PoorQuality, TooShort
from core.evaluation.corpus import read_row
from core.evaluation.probes import cut_probes
from core.evaluation.protocol import load_protocol
from core.methods.base import Template
from core.recognition.model import Model
from core.recognition.pipeline import Pipeline
from core.recognition.training import train
from core.recognition.validation import Take
from core.signal.clean_signal import CleanSignal
from core.signal.cleaning import clean
from core.signal.recording import Recording

Recordings = dict[str, list[Recording]]


class Bench:
    """One protocol on one layout: its raw recordings by person, and the default model."""

    def __init__(self, data: Path, setting: Setting) -> None:
        self.name = setting.key
        self._protocol = load_protocol(data / f"{setting.protocol}.csv")
        first = read_row(self._protocol, self._protocol.rows[0])
        self.channels = tuple(setting.channels.split(",")) if setting.channels else first.channels
        self.enrollments = self.recordings("enroll")
        self.probe_files = self.recordings("probe")

    def recordings(self, role: str) -> Recordings:
        found: Recordings = {}
        for row in self._protocol.with_role(role):
            recording = read_row(self._protocol, row)
            rows = [recording.channels.index(name) for name in self.channels]
            picked = replace(recording, samples=recording.samples[rows], channels=self.channels)
            found.setdefault(row.person, []).append(picked)
        return found

    def probes(self, seconds: float = 5.0) -> Recordings:
        """Each person's probes, in time order."""
        return {
            person: [probe for file in files for probe in cut_probes(file, seconds)]
            for person, files in self.probe_files.items()
        }

    @cached_property
    def model(self) -> Model:
        people: dict[str, list[Take]] = {}
        for row in self._protocol.with_role(self._protocol.training_role):
            signal = clean(read_row(self._protocol, row), self.channels)[0]
            people.setdefault(row.person, []).append(Take(signal, row.session))
        return train(Pipeline(self.channels), people)

    def enroll(self, recordings: Mapping[str, Sequence[Recording]]) -> dict[str, Template]:
        return {
            person: self.model.enroll(person, [clean(recording)[0] for recording in own])
            for person, own in recordings.items()
        }


def benches(description: str | None, default: str = "") -> Iterator[Bench]:
    """The settings that the command line asks for."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("data", type=Path, help="the folder of the protocols")
    parser.add_argument("--only", default=default, help="a pattern for the settings to measure")
    options = parser.parse_args()
    return (Bench(options.data, s) for s in SETTINGS if re.search(options.only, s.key))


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
