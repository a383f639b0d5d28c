"""Fit a model to background people, and set its threshold on people it has not seen."""

import hashlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from joblib import Parallel, delayed

from core.common.errors import InvalidRequest, NotEnoughPeople
from core.recognition.calibration import Trials, calibrate
from core.recognition.matcher import Matcher
from core.recognition.model import Model
from core.recognition.pipeline import Pipeline
from core.recognition.shortlist import fit_index
from core.recognition.validation import MIN_SECONDS, Measured, Take, fold_trials, folds, measure

MIN_PEOPLE = 6
MAX_BACKGROUND_PEOPLE = 100

Progress = Callable[[float], None]

_MEASURED, _FITTED, _VALIDATED = 0.2, 0.4, 0.95


def train(
    pipeline: Pipeline,
    people: Mapping[str, Sequence[Take]],
    target_far: float | None = None,
    progress: Progress | None = None,
) -> Model:
    """`people` may load lazily: each is read once, in turn, and only until there are enough.

    The validation folds fan out under the caller's `joblib.parallel_config`.
    """
    if target_far is not None and not 0 < target_far < 1:
        raise InvalidRequest("target_far must lie between 0 and 1; 0.01 means 1%.")
    report = progress or (lambda _: None)
    measured = _measure_people(pipeline, people, report)
    matcher, means = Matcher.fit(pipeline, {name: p.groups for name, p in measured.items()})
    report(_FITTED)
    chosen = pipeline.scoring_method.chosen_params(matcher.background)
    trials = _cross_fit(replace(pipeline, params={**pipeline.params, **chosen}), measured, report)
    calibration = calibrate(trials, [person.span for person in measured.values()], target_far)
    report(1.0)
    return Model(pipeline, matcher, fit_index(means), calibration)


def _measure_people(
    pipeline: Pipeline, people: Mapping[str, Sequence[Take]], report: Progress
) -> dict[str, Measured]:
    measured: dict[str, Measured] = {}
    # An order by hash is a fair sample, and changes little as people come and go.
    for name in sorted(people, key=lambda name: hashlib.sha256(name.encode()).digest()):
        if person := measure(pipeline, people[name], seed=len(measured)):
            measured[name] = person
            report(_MEASURED * len(measured) / min(len(people), MAX_BACKGROUND_PEOPLE))
        if len(measured) == MAX_BACKGROUND_PEOPLE:
            break
    if len(measured) < MIN_PEOPLE:
        raise NotEnoughPeople(
            f"Training needs {MIN_PEOPLE} people with at least {MIN_SECONDS:g} usable seconds "
            f"each, and found {len(measured)}. Enroll more people or add background recordings."
        )
    return measured


def _cross_fit(pipeline: Pipeline, people: dict[str, Measured], report: Progress) -> Trials:
    held_out = folds(len(people))
    jobs = (delayed(fold_trials)(pipeline, people, held) for held in held_out)
    parts = []
    for part in Parallel(return_as="generator")(jobs):
        parts.append(part)
        report(_FITTED + (_VALIDATED - _FITTED) * len(parts) / len(held_out))
    return Trials.join(parts)
