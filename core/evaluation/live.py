"""A protocol's probe recordings, streamed into the listener and the rule that captures use."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import asdict, dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np

from ..common.errors import InvalidRequest, MissingChannels
from ..methods.base import Comparison, Template
from ..recognition.bootstrap import rate_interval
from ..recognition.live.listener import Listener
from ..recognition.live.rule import MAX_SECONDS, Tally
from ..recognition.model import Model
from ..signal.recording import Recording
from .corpus import Corpus, read_row

HOP_SECONDS = 15.0
"""A capture starts this often in each recording, for as long as MAX_SECONDS of it are left."""


@dataclass(frozen=True)
class LiveResult:
    far: float
    frr: float
    far_interval: tuple[float, float]
    frr_interval: tuple[float, float]
    mean_seconds: float
    """Until the right person has their answer, pauses included."""
    mean_impostor_seconds: float
    n_genuine: int
    n_impostor: int
    undecided: int
    """Trials whose recording ended first. They count by the side of the bar that they were on."""

    def to_json(self) -> dict[str, Any]:
        return asdict(self)


@dataclass(frozen=True)
class _Outcome:
    accepted: bool
    seconds: float
    decided: bool


def measure_live(
    corpus: Corpus,
    model: Model,
    templates: Mapping[str, Template],
    progress: Callable[[float], None] = lambda share: None,
) -> LiveResult:
    """Every capture claims to be every enrolled person."""
    compare, rows = model.against(templates), corpus.protocol.with_role("probe")
    genuine: list[tuple[str, _Outcome]] = []
    impostor: list[tuple[str, _Outcome]] = []
    for done, row in enumerate(rows, 1):
        recording = read_row(corpus.protocol, row, corpus.channels)
        for start in _starts(recording):
            outcomes = _capture(model, compare, len(templates), recording, start)
            for claimed, outcome in zip(templates, outcomes, strict=False):
                (genuine if claimed == row.person else impostor).append((row.person, outcome))
        progress(done / len(rows))
    if not genuine or not impostor:
        raise InvalidRequest("No probe recording has enough usable signal for a live decision.")

    frr, frr_interval = _errors(genuine, wrong=False)
    far, far_interval = _errors(impostor, wrong=True)
    return LiveResult(
        far,
        frr,
        far_interval,
        frr_interval,
        mean_seconds=float(np.mean([outcome.seconds for _, outcome in genuine])),
        mean_impostor_seconds=float(np.mean([outcome.seconds for _, outcome in impostor])),
        n_genuine=len(genuine),
        n_impostor=len(impostor),
        undecided=sum(not outcome.decided for _, outcome in genuine + impostor),
    )


def _starts(recording: Recording) -> range:
    last = recording.samples.shape[1] - math.ceil(MAX_SECONDS * recording.sfreq)
    return range(0, max(last, 0) + 1, round(HOP_SECONDS * recording.sfreq))


def _capture(
    model: Model, compare: Comparison, n_claims: int, recording: Recording, start: int
) -> list[_Outcome]:
    """One outcome per claim; none if nothing could be scored, which is no attempt."""
    rule, listener = model.calibration.live_rule, Listener(model.pipeline.channels, recording.sfreq)
    tallies = dict.fromkeys(range(n_claims), Tally())
    outcomes: dict[int, _Outcome] = {}
    seconds = 0.0
    for chunk, offset in _chunks(recording, start):
        try:
            listener.receive(chunk, offset)
        except MissingChannels:
            return []
        seconds += chunk.seconds
        for window in listener.windows():
            scores = compare(model.frames(window)).tolist()
            for claim in tallies.keys() - outcomes.keys():
                tallies[claim] = rule.add(tallies[claim], scores[claim], listener.usable_seconds)
                if (accepted := tallies[claim].verdict()) is not None:
                    outcomes[claim] = _Outcome(accepted, seconds, decided=True)
        if len(outcomes) == n_claims:
            break
    return [
        outcomes.get(claim) or _Outcome(tally.mean >= 0, seconds, decided=False)
        for claim, tally in tallies.items()
        if tally.weight
    ]


def _chunks(recording: Recording, start: int) -> Iterator[tuple[Recording, int]]:
    """A second at a time, each with its offset, which skips a number at every break."""
    n_samples = recording.samples.shape[1]
    breaks = np.array([index for index in recording.breaks if index > start], np.intp)
    edges = np.union1d([*range(start, n_samples, math.ceil(recording.sfreq)), n_samples], breaks)
    for first, stop in pairwise(edges.tolist()):
        chunk = replace(recording, samples=recording.samples[:, first:stop], breaks=())
        yield chunk, first + int(breaks.searchsorted(first, "right"))


def _errors(trials: list[tuple[str, _Outcome]], wrong: bool) -> tuple[float, tuple[float, float]]:
    events = [outcome.accepted == wrong for _, outcome in trials]
    return float(np.mean(events)), rate_interval(events, [person for person, _ in trials])
