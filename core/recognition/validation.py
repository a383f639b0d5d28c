"""Trials on people whom the model has not seen, by cross-fitting over people."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ..common.arrays import FloatArray
from ..signal.clean_signal import CleanSignal
from ..signal.cleaning import MIN_PROBE_SECONDS
from ..signal.sampling import between, share_seconds, spread
from .calibration.trials import Span, Trials
from .live.rule import MAX_SECONDS as LOGIN_SECONDS
from .matcher import Matcher
from .pipeline import Pipeline
from .session_change import another_session

PROBE_SECONDS = 5.0
MIN_SECONDS = 2 * MIN_PROBE_SECONDS
"""A person needs enough signal for an enrollment and a probe."""

_MAX_SECONDS = 120.0
_SMALL_LAYOUT = 8  # so few channels have small frames, so twice the seconds are affordable
_MAX_GROUPS = 4
_MAX_RECORDINGS_PER_GROUP = 8
_MAX_PROBES = 8
_FOLDS = 4
_FEW_PEOPLE = 12


@dataclass(frozen=True, eq=False)
class Take:
    """One recording of a person."""

    signal: CleanSignal
    session: str | None = None
    id: str | None = None


@dataclass(frozen=True, eq=False)
class Days:
    """One or more sessions of a person, which are held out of a fit together."""

    seconds: float
    logins: list[tuple[str | None, list[FloatArray]]]
    """Each has its session, and successive probes for as long as a capture would listen."""


@dataclass(frozen=True, eq=False)
class Measured:
    """All that training keeps of a person: a bounded amount of extracted features."""

    groups: list[FloatArray]
    """One per session, or else per recording."""
    sessions: list[set[str | None]]
    """The labels in each group."""
    span: Span
    enrollment: FloatArray
    probes: list[FloatArray]
    changed_probes: list[FloatArray]
    """The probes under a simulated change of session; none if they are from another session."""
    days: list[Days]
    """One per group, for an enrolled person who was recorded in several sessions."""


def measure(
    pipeline: Pipeline, takes: Sequence[Take], seed: int, *, enrolled: bool = False
) -> Measured | None:
    """None for a person with too little signal."""
    span, grouped = _grouped(takes)
    groups = [[take.signal for take in group] for group in grouped]
    if sum(signal.seconds for group in groups for signal in group) < MIN_SECONDS:
        return None
    extract = pipeline.feature_set.extract
    seconds = _MAX_SECONDS * (2 if len(pipeline.channels) <= _SMALL_LAYOUT else 1)
    groups = [share_seconds(group, seconds / len(groups)) for group in groups]
    extracted = [np.concatenate([extract(signal) for signal in group]) for group in groups]
    if span == "one recording":
        whole = groups[0][0]
        enrollment = extract(between(whole, 0, whole.seconds / 2))
        start = min(0.6 * whole.seconds, whole.seconds - MIN_PROBE_SECONDS)
        probes = cut_probes([between(whole, start, whole.seconds)])
    else:
        enrollment, probes = np.concatenate(extracted[: len(groups) // 2]), cut_probes(groups[-1])
    random = np.random.default_rng(seed)
    to_change = [] if span == "sessions" else (probes * _MAX_PROBES)[:_MAX_PROBES]
    changed = [extract(another_session(probe, random)) for probe in to_change]
    returns = enrolled and span == "sessions"
    days = [_days(pipeline, group, seconds / 2) for group in grouped] if returns else []
    labels = [{take.session for take in group} for group in grouped]
    return Measured(extracted, labels, span, enrollment, [*map(extract, probes)], changed, days)


def folds(n_people: int) -> list[list[int]]:
    """Who is held out of each fit. A small group is divided twice, for more pairs of strangers."""
    everyone = np.arange(n_people)
    n_folds = min(_FOLDS, n_people // 2)
    held = [everyone[i::n_folds] for i in range(n_folds)]
    if n_people < _FEW_PEOPLE:
        held += np.array_split(everyone, n_folds)
    return [fold.tolist() for fold in held]


def fold_trials(
    pipeline: Pipeline, people: Mapping[str, Measured], held: list[int], enrolled: Collection[int]
) -> Trials:
    """The held-out people claim to be each other, and as many of the background.

    Those of that background who are enrolled also claim to be each other.
    """
    names = list(people)
    rest = [i for i in range(len(names)) if i not in held]
    matcher, _ = Matcher.fit(pipeline, {names[i]: people[names[i]].groups for i in rest})
    claimed = held + [rest[i] for i in spread(len(rest), max(len(held), 4))]
    templates = {
        names[i]: matcher.enroll(names[i], matcher.frames(people[names[i]].enrollment))
        for i in claimed
    }
    probes = {i: [matcher.frames(probe) for probe in people[names[i]].probes] for i in held}
    remoteness = np.median([matcher.remoteness(p) for own in probes.values() for p in own])
    compare = matcher.against(templates, float(remoteness), no_match=-np.inf)
    # The simulation puts probes out of reach far more often than another day does.
    compare_changed = matcher.against(templates, np.inf, no_match=-np.inf)
    rows = []
    for place, owner in enumerate(held):
        for scores in map(compare, probes[owner]):
            rows += [(s, owner, c, False) for s, c in zip(scores, claimed, strict=True)]
        for probe in people[names[owner]].changed_probes:
            rows.append((compare_changed(matcher.frames(probe))[place], owner, owner, True))
    members = {i: place for place, i in enumerate(claimed) if i in enrolled and i not in held}
    for owner in members:
        for probe in people[names[owner]].changed_probes:
            scores = compare_changed(matcher.frames(probe))
            rows += [(scores[place], owner, c, True) for c, place in members.items() if c != owner]
    scores, owners, claims, changed = map(np.array, zip(*rows, strict=True))
    return Trials(scores, owners, claims, changed, np.array([remoteness]))


def _grouped(takes: Sequence[Take]) -> tuple[Span, list[list[Take]]]:
    """The person's recordings in groups that differ as much as the labels can tell."""
    # The same recording sent twice would pass for a perfect match between two recordings.
    distinct = {
        take.signal.segments[0][:, :64].tobytes(): take
        for take in takes
        if take.signal.seconds >= MIN_PROBE_SECONDS
    }
    sessions: dict[str | None, list[Take]] = {}
    for take in distinct.values():
        sessions.setdefault(take.session, []).append(take)
    span: Span = "sessions"
    units = list(sessions.values())
    if len(sessions.keys() - {None}) < 2:
        units = [[take] for take in distinct.values()]
        span = "recordings" if len(units) > 1 else "one recording"
    groups: list[list[Take]] = [[] for _ in units[:_MAX_GROUPS]]
    for i, unit in enumerate(units):
        groups[i * len(groups) // len(units)] += unit
    return span, [[g[i] for i in spread(len(g), _MAX_RECORDINGS_PER_GROUP)] for g in groups]


def _days(pipeline: Pipeline, takes: Sequence[Take], seconds: float) -> Days:
    """With logins of about so many seconds in all."""
    starts = [(take, start) for take in takes for start in _starts(take.signal, LOGIN_SECONDS)]
    logins = []
    for take, start in (starts[i] for i in spread(len(starts), int(seconds // LOGIN_SECONDS))):
        probes = cut_probes([between(take.signal, start, start + LOGIN_SECONDS)])
        logins.append((take.session, [*map(pipeline.feature_set.extract, probes)]))
    return Days(sum(take.signal.seconds for take in takes), logins)


def cut_probes(signals: Sequence[CleanSignal]) -> list[CleanSignal]:
    """A few probes from all along the signals."""
    starts = [(signal, start) for signal in signals for start in _starts(signal, PROBE_SECONDS)]
    chosen = [starts[i] for i in spread(len(starts), _MAX_PROBES)]
    return [between(signal, start, start + PROBE_SECONDS) for signal, start in chosen]


def _starts(signal: CleanSignal, seconds: float) -> list[float]:
    """Of whole stretches of this length. A shorter signal is one, if it would do for a probe."""
    count = max(int(signal.seconds >= MIN_PROBE_SECONDS), int(signal.seconds // seconds))
    return [i * seconds for i in range(count)]
