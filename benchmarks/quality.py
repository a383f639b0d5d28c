"""How often the quality check refuses real probes, and what long recordings cost.

python -m benchmarks.quality DATA_DIR [--only REGEX]
"""

from dataclasses import replace

import numpy as np

from benchmarks.robustness import Bench, benches, cleaned, milliseconds, print_table, share
from core.signal.cleaning import clean
from core.signal.long_probes import clean_probe
from core.signal.recording import Recording
from core.signal.simulation import simulate

LOST_PACKET_SECONDS = 12 / 256
LONG_RECORDINGS = {
    "2 min, 64 channels, 500 Hz": (2, 64, 500.0),
    "1 h, 64 channels, 500 Hz": (60, 64, 500.0),
    "4 h, 4 channels, 90 Hz": (240, 4, 90.0),
}


def main() -> None:
    print_table("Refused", {bench.name: _refusals(bench) for bench in benches(__doc__)})
    costs = {name: _cost(*shape) for name, shape in LONG_RECORDINGS.items()}
    print_table("CPU seconds, simulated signal", costs)


def _refusals(bench: Bench) -> dict[str, str]:
    random = np.random.default_rng(0)
    five, three = ([p for own in bench.probes(s).values() for p in own] for s in (5, 3))
    trials = {
        "5 s probes": five,
        "3 s probes": three,
        "5 s, a packet lost every second": [_lossy(probe, random) for probe in five],
    }
    cells = {kind: share([not cleaned(p) for p in probes]) for kind, probes in trials.items()}
    return cells | {"CPU ms for 5 s": f"{milliseconds(lambda: cleaned(five[1])):.1f}"}


def _lossy(probe: Recording, random: np.random.Generator) -> Recording:
    samples = probe.samples.copy()
    for second in range(int(probe.seconds)):
        start = round((second + random.random()) * probe.sfreq)
        samples[:, start : start + round(LOST_PACKET_SECONDS * probe.sfreq)] = np.nan
    return replace(probe, samples=samples)


def _cost(minutes: int, n_channels: int, sfreq: float) -> dict[str, str]:
    minute = simulate(0, 60, channels=[f"ch{n}" for n in range(n_channels)], sfreq=sfreq)
    recording = replace(minute, samples=np.tile(minute.samples.astype(np.float32), minutes))
    work = {
        "as a probe": lambda: clean_probe(recording, recording.channels),
        "as an enrollment": lambda: clean(recording),
    }
    return {use: f"{milliseconds(each, repeats=3) / 1000:.2f}" for use, each in work.items()}


if __name__ == "__main__":
    main()
