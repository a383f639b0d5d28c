"""Scored claims, and the chance that one of several succeeds."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Literal

import numpy as np
from numpy.typing import NDArray
from scipy.special import comb

from ...common.arrays import FloatArray

Span = Literal["sessions", "recordings", "one recording"]
"""What lies between a person's validation enrollment and their probes."""

TRIES_BEFORE_DELAY = 5
"""How many attempts in a row the lock-out allows before it first makes someone wait."""


@dataclass(frozen=True, eq=False)
class Trials:
    scores: FloatArray
    """Minus infinity for a probe beyond the template's reach."""
    owner: NDArray[np.intp]
    claimed: NDArray[np.intp]
    changed: NDArray[np.bool_]
    """Genuine trials under a simulated change of session."""
    remoteness: FloatArray
    """Per fold, how far the probes usually lay from the background's centre."""

    @classmethod
    def join(cls, parts: Sequence["Trials"]) -> "Trials":
        return cls(*(np.concatenate([getattr(p, f.name) for p in parts]) for f in fields(cls)))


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
