"""How often the rate of a table with arrival times and lost packets is misread.

The times are simulated, and the table has no packet counter and no hint.
"""

import argparse
from collections import Counter
from itertools import product

import numpy as np

from core.common.arrays import FloatArray
from core.common.errors import UnreadableRecording
from core.readers.layouts.conversion import read_table
from core.readers.tables.table import ArrayTable
from core.signal.recording import Hints

RATES = (125, 128, 200, 220, 250, 256, 500, 512)
PACKETS = (1, 4, 12, 25)
LOSSES = (0, 0.005, 0.01, 0.023, 0.05, 0.12)
JITTERS = (0.002, 0.01, 0.03)
SECONDS = (10, 45)
OUTCOMES = ("right", "right, warned", "refused", "wrong, warned", "wrong, silent")


def arrival_times(
    sfreq: float, packet: int, loss: float, jitter: float, seconds: float, rng: np.random.Generator
) -> FloatArray:
    """Packets arrive in order, each late by about `jitter`. The clocks differ by about 0.03%."""
    sent = np.arange(1, seconds * sfreq / packet) * packet / sfreq * rng.normal(1, 3e-4)
    delays = (rng.exponential(jitter, len(sent)), np.abs(rng.normal(0, jitter, len(sent))))
    arrived = np.maximum.accumulate(sent + delays[rng.integers(2)])[rng.random(len(sent)) >= loss]
    # Some programs stamp a packet once, and others count back from its arrival.
    within = np.arange(1 - packet, 1) / sfreq * rng.integers(2)
    return 1.7e9 + (arrived[:, None] + within).ravel().round(4)


def outcome(stamps: FloatArray, sfreq: float) -> str:
    signal = np.random.default_rng(0).normal(0, 20, len(stamps))
    try:
        recording = read_table(ArrayTable([stamps, signal], ["time", "Cz"]), Hints(), "CSV")
    except UnreadableRecording:
        return "refused"
    warned = any("Hz" in warning for warning in recording.warnings)
    if abs(recording.sfreq / sfreq - 1) < 0.002:
        return "right, warned" if warned else "right"
    return "wrong, warned" if warned else "wrong, silent"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0)
    rng = np.random.default_rng(parser.parse_args().seed)
    counts = {loss: Counter[str]() for loss in LOSSES}
    for sfreq, packet, loss, jitter, seconds in product(RATES, PACKETS, LOSSES, JITTERS, SECONDS):
        counts[loss][outcome(arrival_times(sfreq, packet, loss, jitter, seconds, rng), sfreq)] += 1
    print(f"| Packets lost | {' | '.join(OUTCOMES)} |\n|{'---|' * (len(OUTCOMES) + 1)}")
    for loss, count in counts.items():
        print(f"| {loss:.1%} | {' | '.join(str(count[name]) for name in OUTCOMES)} |")


if __name__ == "__main__":
    main()
