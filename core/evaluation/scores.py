"""Every probe's score against every enrolled person."""

import csv
from dataclasses import dataclass
from functools import cached_property
from typing import TextIO

import numpy as np
from numpy.typing import NDArray

from ..common.arrays import FloatArray
from ..common.spreadsheet import as_text


@dataclass(frozen=True, eq=False)
class Scores:
    probes: NDArray[np.str_]
    people: NDArray[np.str_]
    """Who gave each probe. Someone who is not enrolled is a stranger."""
    enrolled: NDArray[np.str_]
    matrix: FloatArray
    """(n_probes, n_enrolled)"""
    thresholds: FloatArray | float = np.nan
    """What each score had to reach: one per enrolled person, or one per cell."""

    @cached_property
    def accepted(self) -> NDArray[np.bool_]:
        return self.matrix >= self.thresholds

    @cached_property
    def own(self) -> NDArray[np.bool_]:
        """Which cells of the matrix are genuine comparisons."""
        return self.people[:, None] == self.enrolled

    @cached_property
    def mated(self) -> NDArray[np.bool_]:
        """Which probes come from an enrolled person."""
        return np.any(self.own, axis=1)

    @property
    def genuine(self) -> FloatArray:
        """One score per mated probe, in order."""
        return self.matrix[self.own]

    @property
    def impostor(self) -> FloatArray:
        return self.matrix[~self.own]

    @cached_property
    def ranks(self) -> NDArray[np.intp]:
        """Each mated probe's place for its own person, from 1. A tie counts against it."""
        return np.sum(self.matrix[self.mated] >= self.genuine[:, None], axis=1)

    def cmc(self) -> FloatArray:
        """The share of mated probes whose person is among the best 1, 2, ... candidates."""
        counts = np.bincount(self.ranks, minlength=self.enrolled.size + 1)[1:]
        return np.cumsum(counts) / self.ranks.size

    def trials(self) -> tuple[FloatArray, NDArray[np.intp], NDArray[np.intp]]:
        """(score, person, claimed person) of each comparison, with people as numbers."""
        codes = np.unique(np.concatenate([self.people, self.enrolled]), return_inverse=True)[1]
        owner, claimed = np.split(codes, [self.people.size])
        return self.matrix.ravel(), np.repeat(owner, claimed.size), np.tile(claimed, owner.size)

    def write_csv(self, file: TextIO) -> None:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(["probe", "person", "claimed", "score"])
        claimed = [as_text(name) for name in self.enrolled.tolist()]
        for probe, person, row in zip(self.probes, self.people, self.matrix, strict=True):
            start = [as_text(str(probe)), as_text(str(person))]
            writer.writerows([*start, *cells] for cells in zip(claimed, row.tolist(), strict=True))
