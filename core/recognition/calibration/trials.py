"""Scored claims, and the chance that one of several succeeds."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Literal, Self

import numpy as np
from numpy.typing import NDArray
from scipy.special import comb

from ...common.arrays import FloatArray

Span = Literal["sessions", "recordings", "one recording"]
"""What lies between a person's validation enrollment and their probes."""

TRIES_BEFORE_DELAY = 5
"""How many attempts in a row the lock-out allows before it first makes someone wait."""


@dataclass(frozen=True, eq=False)
class Claims:
    """Each is a score, the person who gave the signal, and the person claimed."""

    scores: FloatArray
    owner: NDArray[np.intp]
    claimed: NDArray[np.intp]

    @classmethod
    def join(cls, parts: Sequence[Self]) -> Self:
        return cls(*(np.concatenate([getattr(p, f.name) for p in parts]) for f in fields(cls)))

    @property
    def own(self) -> NDArray[np.bool_]:
        return np.equal(self.owner, self.claimed)

    @property
    def genuine(self) -> FloatArray:
        return self.scores[self.own]

    @property
    def impostor(self) -> FloatArray:
        return self.scores[~self.own]

    def where(self, kept: NDArray[np.bool_]) -> "Claims":
        return Claims(self.scores[kept], self.owner[kept], self.claimed[kept])

    def without(self, people: Sequence[int]) -> "Claims":
        return self.where(~(np.isin(self.owner, people) | np.isin(self.claimed, people)))

    def far_before_delay(self, thresholds: FloatArray) -> FloatArray:
        pairs = self.owner * (self.claimed.max() + 1) + self.claimed
        return far_before_delay(self.impostor, pairs[~self.own], thresholds)


@dataclass(frozen=True, eq=False)
class Trials(Claims):
    """From people whom a model has not seen. A probe out of a template's reach scores -inf."""

    changed: NDArray[np.bool_]
    """Trials under a simulated change of session. Impostors among them were trained on."""
    remoteness: FloatArray
    """Per fold, how far the probes usually lay from the background's centre."""


def far_before_delay(
    scores: FloatArray, pairs: NDArray[np.intp], thresholds: FloatArray
) -> FloatArray:
    """Per threshold, the chance that an impostor's best try at one account is accepted.

    `pairs` numbers each score's (impostor, account). Tries are drawn within a pair, since a
    look-alike succeeds again and again, and most others never do.
    """
    order = np.lexsort((scores, pairs))
    _, first, sizes = np.unique(pairs[order], return_index=True, return_counts=True)
    n_lower, n = np.arange(len(order)) - np.repeat(first, sizes), np.repeat(sizes, sizes)
    tries = np.minimum(n, TRIES_BEFORE_DELAY)
    chance_of_being_best = comb(n_lower, tries - 1) / comb(n, tries)
    ranked = scores[order]
    chances = [chance_of_being_best[ranked >= level].sum() / len(sizes) for level in thresholds]
    return np.minimum(chances, 1.0)
