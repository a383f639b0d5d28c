"""Fit a model to background people, and set its threshold on people it has not seen."""

import hashlib
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace

import numpy as np
from joblib import Parallel, delayed

from ..common.errors import InvalidRequest, NotEnoughPeople
from .calibration.calibrate import calibrate
from .calibration.own_thresholds import Likeness
from .calibration.real_days import ENOUGH_RETURNING, calibrate_by_logins
from .calibration.trials import Claims, Trials
from .impostors import CHECKED_PEOPLE
from .logins import day_folds, fold_logins
from .matcher import Matcher
from .model import Model
from .model_comparison import why_worse
from .pipeline import Pipeline
from .shortlist import fit_index
from .validation import MIN_SECONDS, Measured, Take, fold_trials, folds, measure

MIN_PEOPLE = 6
MAX_BACKGROUND_PEOPLE = 100

Progress = Callable[[float], None]

_NEW_DAYS_SHARE = 0.25
_MEASURED, _FITTED, _VALIDATED = 0.2, 0.4, 0.9


class TrainedModel(Model):
    worse_than_active: str | None = None
    """Why it should not replace the model that it was trained to replace."""
    less_fit_than_active: str | None = None


def train(
    pipeline: Pipeline,
    people: Mapping[str, Sequence[Take]],
    target_far: float | None = None,
    progress: Progress | None = None,
    *,
    max_far: float | None = None,
    enrolled: Collection[str] = (),
    returning: Collection[str] = (),
    unseen_frr: float = 0.0,
    active: Model | None = None,
) -> TrainedModel:
    """`people` may load lazily: each is read once, in turn, and only until there are enough.

    `enrolled` names those of them who use the gallery. If they are too many, those who are known
    to be `returning`, with several sessions, go first. `unseen_frr` is the share of their logins
    that were rejected and are not among the recordings. `active` is the model to be replaced.
    The validation folds fan out under the caller's `joblib.parallel_config`.
    """
    for name, rate in {"target_far": target_far, "max_far": max_far}.items():
        if rate is not None and not 0 < rate < 1:
            raise InvalidRequest(f"{name} must lie between 0 and 1; 0.01 means 1%.")
    report, enrolled, returning = progress or (lambda _: None), set(enrolled), set(returning)
    measured, for_active = _measure_people(pipeline, people, enrolled, returning, active, report)
    matcher, means = Matcher.fit(pipeline, {name: p.groups for name, p in measured.items()})
    report(_FITTED)
    chosen = pipeline.scoring_method.chosen_params(matcher.background)
    members = {number for number, name in enumerate(measured) if name in enrolled}
    fixed = replace(pipeline, params={**pipeline.params, **chosen})
    trials, logins = _validate(fixed, measured, members, report)
    spans = [person.span for person in measured.values()]
    calibration = calibrate(trials, spans, target_far, max_far, len(pipeline.channels), members)
    model = TrainedModel(pipeline, matcher, fit_index(means), calibration)
    if logins is not None:
        likeness = _likeness(model, measured, set(logins.claimed.tolist()))
        n_days = sum(map(len, day_folds(measured)))
        model.calibration = calibrate_by_logins(calibration, logins, n_days, likeness, unseen_frr)
    if active is not None:
        compared = {name: measured[name] for name in for_active}
        model.worse_than_active = why_worse(model, compared, active, for_active)
        if model.calibration.grade == "unfit" != active.calibration.grade:
            verdict = model.calibration.verdict
            model.less_fit_than_active = f"It is unfit, and the active model is not. {verdict}"
    report(1.0)
    return model


def is_retrain_due(new_days: int, known_days: int) -> bool:
    """By people's days after their first: those since the last training, and those before it."""
    return new_days >= max(ENOUGH_RETURNING, _NEW_DAYS_SHARE * known_days)


def in_sample_order(names: Collection[str]) -> list[str]:
    """An order by hash is a fair sample, and changes little as people come and go."""
    return sorted(names, key=lambda name: hashlib.sha256(name.encode()).digest())


def _measure_people(
    pipeline: Pipeline,
    people: Mapping[str, Sequence[Take]],
    enrolled: Collection[str],
    returning: Collection[str],
    active: Model | None,
    report: Progress,
) -> tuple[dict[str, Measured], dict[str, Measured]]:
    """The people to train on, and the first of them in the active model's features."""
    order = in_sample_order(people)
    users = [name for name in order if name in enrolled]
    first = set(sorted(users, key=lambda name: name not in returning)[:CHECKED_PEOPLE])
    checked = [name for name in users if name in first]
    measured: dict[str, Measured] = {}
    for_active: dict[str, Measured] = {}
    for name in dict.fromkeys(checked + order):
        takes, seed = people[name], len(measured)
        if not (person := measure(pipeline, takes, seed, enrolled=name in first)):
            continue
        measured[name] = person
        if active is not None and len(for_active) < CHECKED_PEOPLE:
            alike = active.pipeline.feature_set == pipeline.feature_set
            for_active[name] = person if alike else measure(active.pipeline, takes, seed) or person
        report(_MEASURED * len(measured) / min(len(people), MAX_BACKGROUND_PEOPLE))
        if len(measured) == MAX_BACKGROUND_PEOPLE:
            break
    if len(measured) < MIN_PEOPLE:
        raise NotEnoughPeople(
            f"Training needs {MIN_PEOPLE} people with at least {MIN_SECONDS:g} usable seconds "
            f"each, and found {len(measured)}. Enroll more people or add background recordings."
        )
    return measured, for_active


def _validate(
    pipeline: Pipeline, people: dict[str, Measured], enrolled: set[int], report: Progress
) -> tuple[Trials, Claims | None]:
    """The trials of people held out, and the logins of days held out if enough people have any."""
    jobs = [delayed(fold_trials)(pipeline, people, held, enrolled) for held in folds(len(people))]
    n_folds = len(jobs)
    if sum(bool(person.days) for person in people.values()) >= ENOUGH_RETURNING:
        accounts = sorted(enrolled)[:CHECKED_PEOPLE]
        jobs += [
            delayed(fold_logins)(pipeline, people, held, accounts) for held in day_folds(people)
        ]
    parts = []
    for part in Parallel(return_as="generator")(jobs):
        parts.append(part)
        report(_FITTED + (_VALIDATED - _FITTED) * len(parts) / len(jobs))
    return Trials.join(parts[:n_folds]), Claims.join(parts[n_folds:]) if parts[n_folds:] else None


def _likeness(model: Model, people: Mapping[str, Measured], accounts: set[int]) -> Likeness:
    """What the accounts' own thresholds will rest on, for people by their numbers."""
    matcher, numbers = model.matcher, {name: i for i, name in enumerate(people) if i in accounts}
    frames = {name: matcher.frames(np.concatenate(people[name].groups)) for name in numbers}
    compare = model.against({name: matcher.enroll(name, own) for name, own in frames.items()})
    keys = [str(number) for number in numbers.values()]
    return {
        key: dict(zip(keys, compare(own).tolist(), strict=True))
        for key, own in zip(keys, frames.values(), strict=True)
    }
