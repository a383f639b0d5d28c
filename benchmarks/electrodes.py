"""Whether dead electrodes lock a person out or let an impostor in.

python -m benchmarks.electrodes DATA_DIR [--only REGEX]
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.random import Generator

from benchmarks.robustness import Bench, benches, cleaned, print_table, share
from core.methods.base import Template
from core.signal.bad_channels import max_bad_channels
from core.signal.recording import Recording

DRAWS_OF_SHARED_CHANNELS = 4
LOOSE_ELECTRODE_MICROVOLTS = 1.6

Outcomes = tuple[list[bool], list[bool]]
"""Whether each genuine claim was rejected, and whether each impostor's was accepted."""


def main() -> None:
    columns = {bench.name: _measure(bench) for bench in benches(__doc__, default="eegmmidb")}
    print_table("FRR / FAR", columns)


def _measure(bench: Bench) -> dict[str, str]:
    random = np.random.default_rng(0)
    n_channels, most = len(bench.channels), max_bad_channels(len(bench.channels))
    healthy = bench.enroll(bench.enrollments)

    def pick(count: int) -> np.ndarray:
        return random.choice(n_channels, count, replace=False)

    cells = {"none dead": _cell([_outcomes(bench, healthy, lambda probe: probe)])}
    for label, count in {"1": 1, "2": 2, "a quarter": most}.items():
        if count > most:
            continue
        in_probe = _outcomes(bench, healthy, lambda probe, n=count: _kill(probe, pick(n), random))
        in_enrollment, in_both = [], []
        for _ in range(DRAWS_OF_SHARED_CHANNELS):
            rows = pick(count)
            damaged = bench.enroll(
                {p: [_kill(r, rows, random) for r in own] for p, own in bench.enrollments.items()}
            )
            in_enrollment.append(_outcomes(bench, damaged, lambda probe: probe))
            in_both.append(_outcomes(bench, damaged, lambda p, rows=rows: _kill(p, rows, random)))
        cells[f"{label} dead in the probe"] = _cell([in_probe])
        cells[f"{label} dead in the enrollment"] = _cell(in_enrollment)
        cells[f"the same {label} dead in both"] = _cell(in_both)
    return cells


def _kill(recording: Recording, rows: np.ndarray, random: Generator) -> Recording:
    """Each of these rows goes flat, sticks at the rail, or is left with the amplifier's hiss."""
    samples = recording.samples.copy()
    for row in rows:
        hiss = random.normal(0, LOOSE_ELECTRODE_MICROVOLTS, samples.shape[1])
        samples[row] = (0, 187_500 + hiss / 10, hiss)[random.integers(3)]
    return replace(recording, samples=samples)


def _outcomes(
    bench: Bench, templates: dict[str, Template], damage: Callable[..., Recording]
) -> Outcomes:
    """A refused probe counts as a rejection of its person, and not as an impostor's attempt."""
    model, compare = bench.model, bench.model.against(templates)
    rejected, accepted = [], []
    for person, probes in bench.probes().items():
        own = np.array(list(templates)) == person
        for signal in (cleaned(damage(probe)) for probe in probes):
            if signal is None:
                rejected.append(True)
                continue
            passes = compare(model.frames(signal)) >= model.calibration.threshold
            rejected += (~passes[own]).tolist()
            accepted += passes[~own].tolist()
    return rejected, accepted


def _cell(draws: list[Outcomes]) -> str:
    return " / ".join(share(np.concatenate(side)) for side in zip(*draws, strict=True))


if __name__ == "__main__":
    main()
