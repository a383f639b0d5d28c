"""Recordings that are far more likely another person's than that of the name they bear.

An honest recording from another day often matches its person poorly, so a poor match alone proves
nothing. It has to match someone else, and the odds must overcome how rare mistakes are. Mistakes
come in company, which lowers that bar: two people's files are exchanged, or a whole day's names
are shuffled.
"""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import logsumexp

from ...common.arrays import FloatArray
from .findings import Filed
from .likeness import Likeness

# Likeness is in standard deviations. These were chosen on the protocols of benchmarks/filing.py.
_ALIKE = 1.75
_HIGHEST_LIKENESS = 6.0  # strangers pass this far more often than a normal distribution would
_OFF_DAYS = 0.02  # the share of recordings that resemble no one
_MIN_ODDS = 4.0
_ROWS_AT_ONCE = 256
_LATEST = -1

# What may be true of a batch of recordings, with the odds beforehand: how much they resemble
# their true owners, from not at all, and what share of them bears a wrong name.
_SEPARATIONS = np.array([0.0, 1.0, 2.0, 3.0, 4.0])
_USUAL = 2  # the separation by which an exchange is judged
_WRONG_SHARES = np.array([0.01, 0.3, 0.9])
_LOG_PRIOR = np.log(np.outer([0.96, 0.01, 0.03], [0.005, 0.1, 0.4, 0.3, 0.195]))


@dataclass(frozen=True)
class _Claim:
    """That a recording is this person's."""

    row: int
    person: str
    batches: list[int | str]
    """It may have arrived with everyone's second session, or latest, or with all of its label."""
    likeness: float


@dataclass(frozen=True)
class _Suspect:
    claim: _Claim
    others_ratio: FloatArray
    """The mean of `_ratio` over everyone else."""
    nearest: str
    nearest_likeness: float


def misfiled_recordings(filed: Mapping[int, Filed], likeness: Likeness) -> dict[int, str | None]:
    """The rows that bear a wrong name, and whose recording each seems to be, if that is clear."""
    suspects = _suspects(filed, likeness)
    batches: dict[int | str, list[_Suspect]] = defaultdict(list)
    drawn_to: dict[tuple[str, str], list[float]] = defaultdict(list)
    for suspect in suspects:
        own, nearest = _ratio([suspect.claim.likeness, suspect.nearest_likeness])[:, _USUAL]
        drawn_to[suspect.claim.person, suspect.nearest].append(nearest / own)
        for batch in suspect.claim.batches:
            batches[batch].append(suspect)
    posteriors = {batch: _posterior(members) for batch, members in batches.items()}

    misfiled: dict[int, str | None] = {}
    for suspect in suspects:
        # The odds rise as far as a recording of that other person is drawn to this one.
        exchanged = max([1.0, *drawn_to.get((suspect.nearest, suspect.claim.person), [])])
        if (
            max(_odds(suspect, posteriors[each], exchanged) for each in suspect.claim.batches)
            > _MIN_ODDS
        ):
            misfiled[suspect.claim.row] = (
                suspect.nearest if suspect.nearest_likeness >= _ALIKE else None
            )
    return misfiled


def _suspects(filed: Mapping[int, Filed], likeness: Likeness) -> list[_Suspect]:
    by_person: dict[str, dict[int, Filed]] = defaultdict(dict)
    for row, each in filed.items():
        by_person[each.person][row] = each
    if len(by_person) < 2:
        return []
    names, places = list(by_person), {name: place for place, name in enumerate(by_person)}
    reviews = [_review(own, likeness) for own in by_person.values()]
    profiles = np.array([profile for profile, _ in reviews])
    claims = [claim for _, own in reviews for claim in own]

    suspects = []
    for first in range(0, len(claims), _ROWS_AT_ONCE):
        part = claims[first : first + _ROWS_AT_ONCE]
        table = likeness.to_profiles([claim.row for claim in part], profiles)
        for claim, to_all in zip(part, table, strict=True):
            others = _ratio(np.delete(to_all, places[claim.person])).mean(axis=0)
            to_all[places[claim.person]] = -np.inf
            suspects.append(_Suspect(claim, others, names[to_all.argmax()], float(to_all.max())))
    return suspects


def _review(own: Mapping[int, Filed], likeness: Likeness) -> tuple[FloatArray, list[_Claim]]:
    """A person's profile, from the recordings that agree, and how each but one fits the rest."""
    rows, sessions = np.array(list(own)), _session_numbers(list(own.values()))
    anchor, trusted = _trusted(likeness.among(list(own)) >= _ALIKE, sessions)
    claims = []
    for i, (row, each) in enumerate(own.items()):
        if i != anchor:
            # A day's recordings are misfiled together, so they cannot vouch for each other.
            apart = sessions != sessions[i]
            witnesses = rows[trusted & (apart if apart[anchor] else rows != row)]
            batches: list[int | str] = [int(sessions[i])]
            if sessions[i] == sessions.max() > 0:
                batches.append(_LATEST)
            if each.session:
                batches.append(each.session)
            fit = likeness.between([row], witnesses.tolist())
            claims.append(_Claim(row, each.person, batches, fit))
    return likeness.profile(rows[trusted].tolist()), claims


def _session_numbers(filed: Sequence[Filed]) -> np.ndarray:
    """In order of arrival. A recording without a label is a session of its own."""
    numbers: dict[str | int, int] = {}
    return np.array([numbers.setdefault(f.session or i, len(numbers)) for i, f in enumerate(filed)])


def _trusted(alike: np.ndarray, sessions: np.ndarray) -> tuple[int, np.ndarray]:
    """The earliest of the recordings that most sessions agree with, and those that are like it."""
    np.fill_diagonal(alike, True)
    members = sessions[:, None] == np.unique(sessions)
    agreeing = 2 * (alike.astype(int) @ members) >= members.sum(axis=0)
    anchor = int(agreeing.sum(axis=1).argmax())
    return anchor, alike[anchor]


def _ratio(likeness: ArrayLike) -> FloatArray:
    """How much likelier each likeness is of its owner than of a stranger, (n, n_separations)."""
    capped = np.minimum(likeness, _HIGHEST_LIKENESS).reshape(-1, 1)
    return _OFF_DAYS + (1 - _OFF_DAYS) * np.exp(_SEPARATIONS * (capped - _SEPARATIONS / 2))


def _likelihoods(suspect: _Suspect) -> tuple[FloatArray, FloatArray]:
    """Of a right and of a wrong name, (n_shares, n_separations)."""
    wrong = _WRONG_SHARES[:, None]
    return (1 - wrong) * _ratio([suspect.claim.likeness]), wrong * suspect.others_ratio


def _posterior(batch: Sequence[_Suspect]) -> FloatArray:
    """How probable each share and separation is. A person's recordings count as one."""
    counts = Counter(suspect.claim.person for suspect in batch)
    log = _LOG_PRIOR + sum(np.log(np.add(*_likelihoods(d))) / counts[d.claim.person] for d in batch)
    return np.exp(log - logsumexp(log))


def _odds(suspect: _Suspect, posterior: FloatArray, exchanged: float) -> float:
    right, wrong = _likelihoods(suspect)
    weights = posterior / (right + wrong)
    wrong[0] *= exchanged
    return float((weights * wrong).sum() / (weights * right).sum())
