"""What adapting templates gains on later days, and whether an impostor can drag one.

python -m benchmarks.adaptation DATA_DIR [--only REGEX]
"""

from collections import defaultdict, deque
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from benchmarks.robustness import Bench, benches, cleaned, print_table, share
from core.common.arrays import FloatArray
from core.recognition.adaptation import MAX_PROBES, adapted_template, excerpt, should_adapt
from core.recognition.model import Model
from core.signal.clean_signal import CleanSignal
from core.signal.cleaning import clean

Probe = tuple[CleanSignal, FloatArray]
"""A signal and its frames."""


class Account:
    """One person's template, kept up as the service keeps it."""

    def __init__(self, model: Model, person: str, enrollment: Sequence[CleanSignal]) -> None:
        self._model, self._person, self._enrollment = model, person, enrollment
        self._anchor = self._current = model.against({person: model.enroll(person, enrollment)})
        self._kept: deque[CleanSignal] = deque(maxlen=MAX_PROBES)

    def accepts(self, probes: Iterable[Probe]) -> list[bool]:
        """Without learning from them."""
        threshold = self._model.calibration.threshold
        return [self._current(frames)[0] >= threshold for _, frames in probes]

    def attempt(self, probes: Iterable[Probe]) -> list[bool]:
        """In order; each is scored before it may be learned from."""
        accepted = []
        for signal, frames in probes:
            score = self._current(frames)[0]
            accepted.append(score >= self._model.calibration.threshold)
            if accepted[-1] and should_adapt(self._model, self._anchor(frames)[0], score):
                self._learn(signal)
        return accepted

    def _learn(self, signal: CleanSignal) -> None:
        self._kept.append(excerpt(signal))
        template = adapted_template(self._model, self._person, self._enrollment, list(self._kept))
        self._current = self._model.against({self._person: template})


def main() -> None:
    columns = {bench.name: measure(bench) for bench in benches(__doc__, default="graz")}
    print_table("Fixed / adapting", columns)


def measure(bench: Bench) -> dict[str, str]:
    model = bench.model
    probes = {
        person: [(signal, model.frames(signal)) for signal in filter(None, map(cleaned, own))]
        for person, own in bench.probes().items()
    }
    fixed: dict[str, list[bool]] = defaultdict(list)
    adapting: dict[str, list[bool]] = defaultdict(list)
    for person, own in probes.items():
        enrollment = [clean(recording)[0] for recording in bench.enrollments[person]]
        others = [theirs for name, theirs in probes.items() if name != person]
        strangers = [probe for theirs in others for probe in theirs]
        unchanged, account = (Account(model, person, enrollment) for _ in range(2))
        fixed["FRR"] += [not accepted for accepted in unchanged.accepts(own)]
        adapting["FRR"] += [not accepted for accepted in account.attempt(own)]
        fixed["FAR, afterwards"] += unchanged.accepts(strangers)
        adapting["FAR, afterwards"] += account.accepts(strangers)

        for theirs in others:
            tried, later = theirs[::2], theirs[1::2]
            attacks = {"persistent attempts": tried, "a morph": _morph(model, own, tried)}
            for attack, attempts in attacks.items():
                account = Account(model, person, enrollment)
                account.attempt(attempts)
                for outcomes, target in ((fixed, unchanged), (adapting, account)):
                    outcomes[f"the impostor's FAR after {attack}"] += target.accepts(later)
                    outcomes[f"the victim's FRR after {attack}"] += [
                        not accepted for accepted in target.accepts(own[1::2])
                    ]
    return {row: f"{share(fixed[row])} / {share(adapting[row])}" for row in fixed}


def _morph(model: Model, victim: list[Probe], impostor: list[Probe]) -> list[Probe]:
    """Mixtures that move in even steps from the victim's fresh signal to the impostor's."""
    pairs = list(zip(victim[::2], impostor, strict=False))
    steps = []
    for weight, ((start, _), (end, _)) in zip(np.linspace(0, 1, len(pairs)), pairs, strict=True):
        first, last = np.hstack(start.segments), np.hstack(end.segments)
        length = min(first.shape[1], last.shape[1])
        mixture = np.sqrt(1 - weight) * first[:, :length] + np.sqrt(weight) * last[:, :length]
        signal = replace(start, segments=(mixture.astype(np.float32),))
        steps.append((signal, model.frames(signal)))
    return steps


if __name__ == "__main__":
    main()
