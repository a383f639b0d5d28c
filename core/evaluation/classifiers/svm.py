"""A linear support vector machine for each pair of people (Nguyen et al. 2012; Nyah 2020)."""

import warnings
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from sklearn.exceptions import ConvergenceWarning
from sklearn.svm import SVC

from ...common.arrays import FloatArray
from ...common.parameters import ranged
from ...methods.base import Comparison
from .closed_set import Classifier, Labels, place_in_time

COSTS = np.geomspace(1, 1000, 5)
_FOLDS = 3
_MAX_ITERATIONS = 5000


@dataclass(frozen=True)
class Svm(Classifier):
    """A person's score is their margin in the duel that goes worst for them.

    It is positive when they win every duel, and so the paper's vote.
    """

    default_features: ClassVar[str] = "speech"

    cost: float = ranged(0.0, 0, 1e6)
    """C. 0 chooses among COSTS by three-fold cross-validation on the enrollment."""

    def train(self, frames: FloatArray, labels: Labels) -> Comparison:
        kernel = (frames @ frames.T).astype(np.float64)
        machine = _fit(kernel, labels, self.cost or best_cost(kernel, labels))
        n_people = len(machine.classes_)
        first, second = np.triu_indices(n_people, 1)
        # With two classes scikit-learn turns the sign round to favour the second.
        sign = -1 if n_people == 2 else 1

        def compare(probe: FloatArray) -> FloatArray:
            # The machines are linear, so the mean frame has the frames' mean margin.
            margins = sign * machine.decision_function([frames @ probe.mean(axis=0)]).ravel()
            duels = np.full((n_people, n_people), np.inf)
            duels[first, second], duels[second, first] = margins, -margins
            return duels.min(axis=1)

        return compare


def best_cost(kernel: FloatArray, labels: Labels) -> float:
    """The lowest of the COSTS that identify most held-out frames."""
    folds = (place_in_time(labels) * _FOLDS).astype(int)
    correct = np.zeros(len(COSTS))
    for fold in np.unique(folds):
        held, kept = folds == fold, folds != fold
        if len(np.unique(labels[kept])) < 2:
            continue
        seen, unseen = kernel[np.ix_(kept, kept)], kernel[np.ix_(held, kept)]
        for i, cost in enumerate(COSTS):
            correct[i] += np.sum(_fit(seen, labels[kept], cost).predict(unseen) == labels[held])
    return float(COSTS[correct.argmax()])


def _fit(kernel: FloatArray, labels: Labels, cost: float) -> SVC:
    machine = SVC(
        C=cost, kernel="precomputed", decision_function_shape="ovo", max_iter=_MAX_ITERATIONS
    )
    with warnings.catch_warnings():
        # A high cost on people who overlap converges very slowly, and gains nothing by it.
        warnings.simplefilter("ignore", ConvergenceWarning)
        # People with a frame or two each are still classes, not a regression target.
        warnings.filterwarnings("ignore", "The number of unique classes")
        return machine.fit(kernel, labels)
