"""How often generated and forged signal gets past quality, replay and the threshold.

python -m benchmarks.forgery DATA_DIR [--only REGEX]
"""

from dataclasses import replace

import numpy as np

from benchmarks import fakes
from benchmarks.robustness import Bench, benches, cleaned, print_table, share
from core.methods.base import Template
from core.signal.replay import overlaps, sketch

DRAWS_OF_EACH_KIND = 200
FORGERIES_OF_EACH_PERSON = 4
PROBE_SECONDS = 5
FORGERS = {
    "mean spectrum and covariance of 30 s": (fakes.from_covariance, 30),
    "cross-spectrum of 5 s": (fakes.from_cross_spectrum, 5),
    "cross-spectrum of 30 s": (fakes.from_cross_spectrum, 30),
}


def main() -> None:
    generated, forged = {}, {}
    for bench in benches(__doc__, default="muse-days|one-day|eegmmidb-(64|14)"):
        templates = bench.enroll(bench.enrollments)
        generated[bench.name] = _generated(bench, templates)
        forged[bench.name] = _forged(bench, templates)
    print_table("Passes the quality check / claims accepted", generated)
    print_table("Accepted as the victim", forged)


def _generated(bench: Bench, templates: dict[str, Template]) -> dict[str, str]:
    """Each draw claims to be every enrolled person."""
    random = np.random.default_rng(0)
    model, compare = bench.model, bench.model.against(templates)
    real = [probe for probes in bench.probes(PROBE_SECONDS).values() for probe in probes]
    cells = {}
    for kind in fakes.GENERATED:
        models = random.integers(len(real), size=DRAWS_OF_EACH_KIND)
        signals = [cleaned(fakes.generated(kind, real[index], random)) for index in models]
        accepted = np.zeros((len(signals), len(templates)), bool)
        for claims, signal in zip(accepted, signals, strict=True):
            if signal:
                claims[:] = compare(model.frames(signal)) >= model.calibration.threshold
        cells[kind] = f"{share([signal is not None for signal in signals])} / {share(accepted)}"
    return cells


def _forged(bench: Bench, templates: dict[str, Template]) -> dict[str, str]:
    """The thief has the start of a probe recording, which the replay history also holds."""
    random = np.random.default_rng(0)
    model = bench.model
    accepted: dict[str, list[bool]] = {kind: [] for kind in FORGERS}
    for person, [recording, *_] in bench.probe_files.items():
        compare = model.against({person: templates[person]})
        history = [sketch(s) for s in map(cleaned, [*bench.enrollments[person], recording]) if s]
        for kind, (forge, seconds) in FORGERS.items():
            samples = recording.samples[:, : round(seconds * recording.sfreq)]
            stolen = replace(recording, samples=samples)
            for _ in range(FORGERIES_OF_EACH_PERSON):
                signal = cleaned(forge(stolen, random, round(PROBE_SECONDS * stolen.sfreq)))
                accepted[kind].append(
                    signal is not None
                    and not overlaps(signal, history)
                    and compare(model.frames(signal))[0] >= model.calibration.threshold
                )
    return {kind: share(outcomes) for kind, outcomes in accepted.items()}


if __name__ == "__main__":
    main()
