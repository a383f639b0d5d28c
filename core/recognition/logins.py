"""Real days as trials: each is held out of a fit, and logs in to every account."""

from collections.abc import Mapping, Sequence

import numpy as np

from .calibration.trials import Claims
from .live.rule import MAX_SECONDS
from .matcher import Matcher
from .pipeline import Pipeline
from .validation import PROBE_SECONDS, Measured

_FOLDS = 3
_PROBES_PER_LOGIN = int(MAX_SECONDS // PROBE_SECONDS)
# The first day is held out only if later ones make a fair template. One capture's signal does not.
_TEMPLATE_SECONDS = 45.0


def day_folds(people: Mapping[str, Measured]) -> list[dict[str, int]]:
    """Which group of each person is held out of each fit, from the latest back."""
    folds: list[dict[str, int]] = [{} for _ in range(_FOLDS)]
    for name, person in people.items():
        later = sum(days.seconds for days in person.days[1:])
        groups = range(int(later < _TEMPLATE_SECONDS), len(person.days))
        for fold, group in zip(folds, reversed(groups), strict=False):
            fold[name] = group
    return [fold for fold in folds if fold]


def fold_logins(
    pipeline: Pipeline,
    people: Mapping[str, Measured],
    held: Mapping[str, int],
    accounts: Sequence[int],
) -> Claims:
    """A row of scores for each login and account, filled up with NaN. People go by number."""
    names = list(people)
    groups = {
        name: [group for i, group in enumerate(person.groups) if i != held.get(name)]
        for name, person in people.items()
    }
    matcher, _ = Matcher.fit(pipeline, groups)
    templates = {
        names[i]: matcher.enroll(names[i], matcher.frames(np.concatenate(groups[names[i]])))
        for i in accounts
    }
    sessions = [
        {s for i, each in enumerate(people[name].sessions) if i != held.get(name) for s in each}
        for name in templates
    ]
    logins = [
        (names.index(name), session, [matcher.frames(probe) for probe in probes])
        for name, group in held.items()
        for session, probes in people[name].days[group].logins
    ]
    remoteness = np.median([matcher.remoteness(p) for _, _, probes in logins for p in probes])
    compare = matcher.against(templates, float(remoteness), no_match=-np.inf)
    rows = []
    for owner, session, probes in logins:
        scores = np.full((_PROBES_PER_LOGIN, len(accounts)), np.nan)
        scores[: len(probes)] = [compare(frames) for frames in probes]
        rows += [
            (scores[:, place], owner, account)
            for place, account in enumerate(accounts)
            # People who were recorded on one day share its room, which a later login does not.
            if account == owner or session not in sessions[place]
        ]
    return Claims(*map(np.array, zip(*rows, strict=True)))
