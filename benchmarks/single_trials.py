"""Score the Alcoholism set as both Nguyen papers did: one decision per one-second trial.

python -m benchmarks.single_trials DATA_DIR

The service asks for 3 s or more, so `eegauth evaluate` cannot make this measurement.
"""

import argparse
from pathlib import Path

import numpy as np

from core.common.metrics import eer
from core.evaluation.choice import parse_choice
from core.evaluation.experiment import Experiment
from core.evaluation.protocol import load_protocol
from core.evaluation.scores import Scores
from core.signal.clean_signal import CleanSignal

_PER_TRIAL = "window_seconds=1,step_seconds=1"
# The method, its channels (None for all), and what its paper reports.
ROWS = [
    ("mssvdd:psd-ar:spheres=1,normalisation=none,search=true", None, ""),
    ("mssvdd:psd-ar:normalisation=none,search=true", None, "EER 25%, with or without the UBM"),
    ("mssvdd:psd-ar:normalisation=closest,search=true", None, "EER 25%, with or without the UBM"),
    ("gmm:psd-ar:gaussians=2", None, "rank-1 87.6% in cross-validation"),
    ("svm:speech:cost=0", None, "rank-1 92.8%"),
    ("svm:speech:cost=0", ("Cz",), "rank-1 34.5%"),
]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path, metavar="DATA_DIR")
    protocol = load_protocol(parser.parse_args().data / "alcoholism.csv")
    experiments = {channels: Experiment(protocol, channels) for channels in {r[1] for r in ROWS}}
    print("| Method | Channels | EER % | Rank-1 % | Paper |\n|---|---|---|---|---|")
    for method, channels, published in ROWS:
        scores = score_trials(experiments[channels], f"{method},{_PER_TRIAL}")
        print(
            f"| `{method}` | {','.join(channels) if channels else 'as the paper'} "
            f"| {100 * eer(scores.genuine, scores.impostor):.1f} | {100 * scores.cmc()[0]:.1f} "
            f"| {published} |",
            flush=True,
        )


def score_trials(experiment: Experiment, method: str) -> Scores:
    """Every frame of every probe file, scored by itself."""
    model = experiment.train(parse_choice(method).on(experiment.channels))
    templates = {
        person: model.enroll(person, [take.signal for take in takes])
        for person, takes in experiment.enrolled.items()
    }
    compare = model.against(templates)
    trials = [
        (f"{row.path.name}#{number}", row.person, compare(frame[None]))
        for row in experiment.protocol.with_role("probe")
        if isinstance(signal := experiment.corpus.whole(row), CleanSignal)
        for number, frame in enumerate(model.frames(signal), 1)
    ]
    names, people, matrix = map(np.array, zip(*trials, strict=True))
    return Scores(names, people, np.array(list(templates)), matrix)


if __name__ == "__main__":
    main()
