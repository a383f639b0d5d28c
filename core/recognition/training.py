"""Fit a model to background people, and set its threshold on people it has not seen."""

import hashlib
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np
from joblib import Parallel, delayed

from ..common.arrays import FloatArray
from ..common.errors import InvalidRequest, NotEnoughPeople
from .calibration.calibrate import calibrate
from .calibration.gallery import (
    ImpostorScores,
    Pair,
    allow_for_neighbours,
    check_gallery,
)
from .calibration.trials import Trials
from .impostors import CHECKED_PEOPLE, scores_by_template
from .matcher import Matcher
from .model import Model
from .model_comparison import why_worse
from .pipeline import Pipeline
from .shortlist import fit_index
from .validation import MIN_SECONDS, Measured, Take, fold_trials, folds, measure

MIN_PEOPLE = 6
MAX_BACKGROUND_PEOPLE = 100

Progress = Callable[[float], None]

_MEASURED, _FITTED, _VALIDATED = 0.2, 0.4, 0.9


class TrainedModel(Model):
    """A model with what its training found out about people. None of that is stored with it."""

    impostors: ImpostorScores
    """The enrolled people's scores against each other, for later checks to add to."""
    easily_matched: tuple[str, ...]
    worse_than_rival: str | None = None


def train(
    pipeline: Pipeline,
    people: Mapping[str, Sequence[Take]],
    target_far: float | None = None,
    progress: Progress | None = None,
    *,
    max_far: float | None = None,
    enrolled: Collection[str] = (),
    rival: Model | None = None,
) -> TrainedModel:
    """`people` may load lazily: each is read once, in turn, and only until there are enough.

    `enrolled` names those of them who use the gallery, and `rival` is the model to be replaced.
    The validation folds fan out under the caller's `joblib.parallel_config`.
    """
    for name, rate in {"target_far": target_far, "max_far": max_far}.items():
        if rate is not None and not 0 < rate < 1:
            raise InvalidRequest(f"{name} must lie between 0 and 1; 0.01 means 1%.")
    report, enrolled = progress or (lambda _: None), set(enrolled)
    measured, as_rival = _measure_people(pipeline, people, enrolled, rival, report)
    matcher, means = Matcher.fit(pipeline, {name: p.groups for name, p in measured.items()})
    report(_FITTED)
    chosen = pipeline.scoring_method.chosen_params(matcher.background)
    trials = _cross_fit(replace(pipeline, params={**pipeline.params, **chosen}), measured, report)
    spans = [person.span for person in measured.values()]
    calibration = calibrate(trials, spans, target_far, max_far, len(pipeline.channels))
    if not enrolled.issuperset(measured):
        neighbours = _among(enrolled, trials, list(measured), calibration.no_match)
        calibration = allow_for_neighbours(calibration, neighbours)
    model = TrainedModel(pipeline, matcher, fit_index(means), calibration)

    model.impostors = dict(_impostors(model, {n: p for n, p in measured.items() if p.samples}))
    check = check_gallery(calibration, model.impostors)
    model.calibration, model.easily_matched = check.calibration, check.easily_matched
    if rival is not None:
        compared = {name: measured[name] for name in as_rival}
        model.worse_than_rival = why_worse(model, compared, rival, as_rival)
    report(1.0)
    return model


def in_sample_order(names: Collection[str]) -> list[str]:
    """An order by hash is a fair sample, and changes little as people come and go."""
    return sorted(names, key=lambda name: hashlib.sha256(name.encode()).digest())


def _measure_people(
    pipeline: Pipeline,
    people: Mapping[str, Sequence[Take]],
    enrolled: set[str],
    rival: Model | None,
    report: Progress,
) -> tuple[dict[str, Measured], dict[str, Measured]]:
    """The people to train on, and the first of them in the rival's features."""
    order = in_sample_order(people)
    checked = [name for name in order if name in enrolled][:CHECKED_PEOPLE]
    measured: dict[str, Measured] = {}
    as_rival: dict[str, Measured] = {}
    for name in dict.fromkeys(checked + order):
        takes, seed = people[name], len(measured)
        if not (person := measure(pipeline, takes, seed, sampled=name in checked)):
            continue
        measured[name] = person
        if rival is not None and len(as_rival) < CHECKED_PEOPLE:
            alike = rival.pipeline.feature_set == pipeline.feature_set
            as_rival[name] = person if alike else measure(rival.pipeline, takes, seed) or person
        report(_MEASURED * len(measured) / min(len(people), MAX_BACKGROUND_PEOPLE))
        if len(measured) == MAX_BACKGROUND_PEOPLE:
            break
    if len(measured) < MIN_PEOPLE:
        raise NotEnoughPeople(
            f"Training needs {MIN_PEOPLE} people with at least {MIN_SECONDS:g} usable seconds "
            f"each, and found {len(measured)}. Enroll more people or add background recordings."
        )
    return measured, as_rival


def _cross_fit(pipeline: Pipeline, people: dict[str, Measured], report: Progress) -> Trials:
    held_out = folds(len(people))
    jobs = (delayed(fold_trials)(pipeline, people, held) for held in held_out)
    parts = []
    for part in Parallel(return_as="generator")(jobs):
        parts.append(part)
        report(_FITTED + (_VALIDATED - _FITTED) * len(parts) / len(held_out))
    return Trials.join(parts)


def _among(enrolled: set[str], trials: Trials, names: list[str], lowest: float) -> ImpostorScores:
    by_pair: dict[Pair, list[float]] = {}
    for score, owner, claimed in zip(trials.scores, trials.owner, trials.claimed, strict=True):
        if owner != claimed and enrolled.issuperset(pair := (names[owner], names[claimed])):
            by_pair.setdefault(pair, []).append(max(score, lowest))
    return {pair: np.array(scores) for pair, scores in by_pair.items()}


def _impostors(model: Model, people: Mapping[str, Measured]) -> Iterator[tuple[Pair, FloatArray]]:
    matcher = model.matcher
    templates = {
        name: matcher.enroll(name, matcher.frames(np.concatenate(person.groups)))
        for name, person in people.items()
    }
    for owner, person in people.items():
        scores = scores_by_template(model, map(matcher.frames, person.samples), templates)
        yield from (((owner, claimed), scores[claimed]) for claimed in scores if claimed != owner)
