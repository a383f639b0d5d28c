"""What strong hum costs when samples are also lost without a mark.

python -m benchmarks.hum DATA_DIR [--only REGEX]
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.random import Generator

from benchmarks.robustness import Bench, benches, cleaned, print_table, share
from core.common.metrics import eer
from core.evaluation.probes import cut_probes
from core.signal.recording import Recording

DEFAULT = "muse-learning|one-day|eegmmidb-14"
HUM_MICROVOLTS = (100, 300)
MOST_SAMPLES_LOST = 5


def main() -> None:
    columns = {bench.name: _measure(bench) for bench in benches(__doc__, default=DEFAULT)}
    print_table("EER / probes refused", columns)


def _measure(bench: Bench) -> dict[str, str]:
    random = np.random.default_rng(0)
    return {
        "as recorded": _cell(bench, lambda recording: recording),
        "50 Hz hum and losses": _cell(bench, lambda recording: _spoiled(recording, 50, random)),
        "60 Hz hum and losses": _cell(bench, lambda recording: _spoiled(recording, 60, random)),
    }


def _cell(bench: Bench, change: Callable[[Recording], Recording]) -> str:
    templates = bench.enroll({name: [*map(change, own)] for name, own in bench.enrollments.items()})
    compare, names = bench.model.against(templates), np.array(list(templates))
    scores, genuine, refused = [], [], []
    for person, recordings in bench.probe_files.items():
        for probe in (probe for each in recordings for probe in cut_probes(change(each), 5)):
            signal = cleaned(probe)
            refused.append(signal is None)
            if signal:
                scores.append(compare(bench.model.frames(signal)))
                genuine.append(names == person)
    table, is_genuine = np.array(scores), np.array(genuine)
    return f"{eer(table[is_genuine], table[~is_genuine]):.1%} / {share(refused)}"


def _spoiled(recording: Recording, mains: float, random: Generator) -> Recording:
    """With hum of its own size and phase in each channel, and one loss a second on average."""
    n_channels, n_samples = recording.samples.shape
    cycles = mains * np.arange(n_samples) / recording.sfreq + random.random((n_channels, 1))
    hum = random.uniform(*HUM_MICROVOLTS, (n_channels, 1)) * np.sin(2 * np.pi * cycles)
    kept = np.ones(n_samples, bool)
    for start in random.integers(n_samples, size=round(recording.seconds)):
        kept[start : start + random.integers(1, MOST_SAMPLES_LOST + 1)] = False
    return replace(recording, samples=(recording.samples + hum)[:, kept])


if __name__ == "__main__":
    main()
