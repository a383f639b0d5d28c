"""Fit a model to background people, and set its threshold on people it has not seen."""

import hashlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from joblib import Parallel, delayed

from core.arrays import FloatArray
from core.errors import NotEnoughPeople
from core.evaluation.calibration import Trials, calibrate
from core.index import fit_index
from core.model import Model
from core.pipeline import Pipeline
from core.sampling import between, share_seconds, spread
from core.signal.clean_signal import CleanSignal

MIN_PEOPLE = 6
MAX_BACKGROUND_PEOPLE = 120


@dataclass(frozen=True)
class Take:
    signal: CleanSignal
    session: str | None = None


@dataclass(frozen=True)
class _Person:
    recordings: list[FloatArray]
    enrollment: FloatArray
    probes: list[FloatArray]
    span: str


def train(
    pipeline: Pipeline,
    people: Mapping[str, Sequence[Take]],
    target_far: float | None = None,
    progress: Callable[[float], None] | None = None,
) -> Model:
    if len(people) < MIN_PEOPLE:
        raise NotEnoughPeople(f"Training needs {MIN_PEOPLE} people; there are {len(people)}.")
    names = sorted(people, key=lambda name: hashlib.sha256(name.encode()).digest())
    measured = {name: _measure(pipeline, people[name]) for name in names[:MAX_BACKGROUND_PEOPLE]}
    folds = Parallel()(delayed(_fold)(pipeline, measured, k) for k in range(3))
    trials = Trials(*(np.concatenate(column) for column in zip(*folds, strict=True)))
    state, frames, background = _fit(pipeline, measured)
    index = fit_index(np.stack([own.mean(axis=0) for own in frames.values()]))
    calibration = calibrate(trials, min(p.span for p in measured.values()), target_far)
    if progress:
        progress(1.0)
    return Model(pipeline, state, background, index, calibration)


def _measure(pipeline, takes):
    takes = [takes[i] for i in spread(len(takes), 4)]
    signals = share_seconds([take.signal for take in takes], 120)
    extract = pipeline.feature_set.extract
    if len(signals) > 1:
        first, last = signals[0], signals[-1]
        span = "recordings" if takes[0].session == takes[-1].session else "sessions"
    else:
        seconds, span = signals[0].seconds, "one recording"
        first = between(signals[0], 0, seconds / 2)
        last = between(signals[0], seconds / 2, seconds)
    starts = spread(max(1, int(last.seconds // 5)), 8)
    probes = [extract(between(last, 5 * i, 5 * i + 5)) for i in starts]
    return _Person([extract(s) for s in signals], extract(first), probes, span)


def _fit(pipeline, people):
    features = pipeline.feature_set
    state = features.fit([person.recordings for person in people.values()], pipeline.channels)
    frames = {
        name: np.concatenate([features.transform(state, r) for r in person.recordings])
        for name, person in people.items()
    }
    return state, frames, pipeline.scoring_method.fit(frames)


def _fold(pipeline, people, k):
    held = list(people)[k::3]
    state, _, background = _fit(pipeline, {n: p for n, p in people.items() if n not in held})
    scorer, transform = pipeline.scoring_method.scorer(background), pipeline.feature_set.transform
    compare = scorer.against(
        {name: scorer.enroll(name, transform(state, people[name].enrollment)) for name in held}
    )
    rows = [
        (score, 3 * i + k, 3 * j + k)
        for i, name in enumerate(held)
        for probe in people[name].probes
        for j, score in enumerate(compare(transform(state, probe)))
    ]
    return [np.array(column) for column in zip(*rows, strict=True)]
