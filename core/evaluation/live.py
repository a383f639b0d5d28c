"""A protocol's probe recordings, streamed into the listener and the rule that captures use."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict, dataclass, replace
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from ..common.errors import InvalidRequest, MissingChannels
from ..recognition.accounts import Accounts
from ..recognition.bootstrap import rate_interval
from ..recognition.live.listener import Listener
from ..recognition.live.rule import MAX_SECONDS, Tally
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


class Outcome(NamedTuple):
    person: str
    claimed: str
    accepted: bool
    seconds: float
    decided: bool
    recording: str = ""


def play_captures(
    corpus: Corpus, accounts: Accounts, progress: Callable[[float], None] = lambda share: None
) -> list[Outcome]:
    """Every capture claims to be every enrolled person."""
    rows, outcomes = corpus.protocol.with_role("probe"), []
    for done, row in enumerate(rows, 1):
        recording = read_row(corpus.protocol, row, corpus.channels)
        for start in _starts(recording):
            claims = _capture(accounts, row.person, recording, start)
            outcomes += [each._replace(recording=corpus.protocol.label(row)) for each in claims]
        progress(done / len(rows))
    return outcomes


def live_result(outcomes: Sequence[Outcome]) -> LiveResult:
    genuine = [each for each in outcomes if each.person == each.claimed]
    impostor = [each for each in outcomes if each.person != each.claimed]
    if not genuine or not impostor:
        raise InvalidRequest("No probe recording has enough usable signal for a live decision.")
    frr, frr_interval = _errors(genuine, wrong=False)
    far, far_interval = _errors(impostor, wrong=True)
    return LiveResult(
        far,
        frr,
        far_interval,
        frr_interval,
        mean_seconds=float(np.mean([each.seconds for each in genuine])),
        mean_impostor_seconds=float(np.mean([each.seconds for each in impostor])),
        n_genuine=len(genuine),
        n_impostor=len(impostor),
        undecided=sum(not each.decided for each in outcomes),
    )


def _starts(recording: Recording) -> range:
    last = recording.samples.shape[1] - math.ceil(MAX_SECONDS * recording.sfreq)
    return range(0, max(last, 0) + 1, round(HOP_SECONDS * recording.sfreq))


def _capture(accounts: Accounts, person: str, recording: Recording, start: int) -> list[Outcome]:
    """One outcome per claim; none if nothing could be scored, which is no attempt."""
    model, listener = accounts.model, Listener(accounts.model.pipeline.channels, recording.sfreq)
    rules = {n: model.calibration.live_rule_at(accounts.threshold(n)) for n in accounts.templates}
    tallies = dict.fromkeys(rules, Tally())
    outcomes: dict[str, Outcome] = {}
    seconds = 0.0
    for chunk, offset in chunks(recording, start):
        try:
            listener.receive(chunk, offset)
        except MissingChannels:
            return []
        seconds += chunk.seconds
        for window in listener.windows():
            scores = dict(zip(rules, accounts.scores(model.frames(window)).tolist(), strict=True))
            for claim in tallies.keys() - outcomes.keys():
                tallies[claim] = rules[claim].add(
                    tallies[claim], scores[claim], listener.usable_seconds
                )
                if (accepted := tallies[claim].verdict()) is not None:
                    outcomes[claim] = Outcome(person, claim, accepted, seconds, decided=True)
        if len(outcomes) == len(rules):
            break
    return [
        outcomes.get(claim) or Outcome(person, claim, tally.mean >= 0, seconds, decided=False)
        for claim, tally in tallies.items()
        if tally.weight
    ]


def chunks(recording: Recording, start: int) -> Iterator[tuple[Recording, int]]:
    """A second at a time, each with its offset, which skips a number at every break."""
    n_samples = recording.samples.shape[1]
    breaks = np.array([index for index in recording.breaks if index > start], np.intp)
    edges = np.union1d([*range(start, n_samples, math.ceil(recording.sfreq)), n_samples], breaks)
    for first, stop in pairwise(edges.tolist()):
        chunk = replace(recording, samples=recording.samples[:, first:stop], breaks=())
        yield chunk, first + int(breaks.searchsorted(first, "right"))


def _errors(outcomes: list[Outcome], wrong: bool) -> tuple[float, tuple[float, float]]:
    events = [each.accepted == wrong for each in outcomes]
    return float(np.mean(events)), rate_interval(events, [each.person for each in outcomes])
