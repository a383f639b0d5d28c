"""How often the quality check refuses real probes.

python -m benchmarks.quality DATA_DIR [--only REGEX]
"""

from dataclasses import replace

import numpy as np

from benchmarks.robustness import Bench, benches, cleaned, print_table, share
from core.signal.recording import Recording

LOST_PACKET_SECONDS = 12 / 256


def main() -> None:
    print_table("Refused", {bench.name: _refusals(bench) for bench in benches(__doc__)})


def _refusals(bench: Bench) -> dict[str, str]:
    random = np.random.default_rng(0)
    five, three = ([p for own in bench.probes(s).values() for p in own] for s in (5, 3))
    trials = {
        "5 s probes": five,
        "3 s probes": three,
        "5 s, a packet lost every second": [_lossy(probe, random) for probe in five],
    }
    return {kind: share([not cleaned(p) for p in probes]) for kind, probes in trials.items()}


def _lossy(probe: Recording, random: np.random.Generator) -> Recording:
    samples = probe.samples.copy()
    for second in range(int(probe.seconds)):
        start = round((second + random.random()) * probe.sfreq)
        samples[:, start : start + round(LOST_PACKET_SECONDS * probe.sfreq)] = np.nan
    return replace(probe, samples=samples)


if __name__ == "__main__":
    main()
