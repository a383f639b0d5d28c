"""How often the quality check refuses real probes, and what cleaning costs.

python -m benchmarks.quality DATA_DIR [--only REGEX]
"""

import tracemalloc
from dataclasses import replace

import numpy as np

from benchmarks.robustness import Bench, benches, cleaned, milliseconds, print_table, share
from core.signal.cleaning import clean
from core.signal.recording import Recording
from core.signal.simulation import simulate

LOST_PACKET_SECONDS = 12 / 256


def main() -> None:
    print_table("Refused", {bench.name: _refusals(bench) for bench in benches(__doc__)})
    minute = simulate(0, 60, channels=[f"ch{n}" for n in range(1, 65)], sfreq=500.0)
    costs = {f"{minutes} min": _cost(minute, minutes) for minutes in (6, 60)}
    print_table("Cleaning 64 simulated channels at 500 Hz", costs)


def _refusals(bench: Bench) -> dict[str, str]:
    random = np.random.default_rng(0)
    five, three = ([p for own in bench.probes(s).values() for p in own] for s in (5, 3))
    enrollments = [recording for own in bench.enrollments.values() for recording in own]
    trials = {
        "5 s probes": five,
        "3 s probes": three,
        "5 s, a packet lost every second": [_lossy(probe, random) for probe in five],
    }
    cells = {kind: share([not cleaned(p) for p in probes]) for kind, probes in trials.items()}
    return cells | {
        "shortest enrollment, usable s": f"{min(clean(r)[0].seconds for r in enrollments):.1f}",
        "CPU ms for 5 s": f"{milliseconds(lambda: clean(five[1])):.1f}",
    }


def _lossy(probe: Recording, random: np.random.Generator) -> Recording:
    samples = probe.samples.copy()
    for second in range(int(probe.seconds)):
        start = round((second + random.random()) * probe.sfreq)
        samples[:, start : start + round(LOST_PACKET_SECONDS * probe.sfreq)] = np.nan
    return replace(probe, samples=samples)


def _cost(minute: Recording, minutes: int) -> dict[str, str]:
    recording = replace(minute, samples=np.tile(minute.samples.astype(np.float32), minutes))
    seconds = milliseconds(lambda: clean(recording), repeats=1) / 1000
    tracemalloc.start()
    clean(recording)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return {
        "CPU s": f"{seconds:.2f}",
        "peak memory, as a multiple of the samples": f"{peak / recording.samples.nbytes:.2f}",
    }


if __name__ == "__main__":
    main()
