"""The three-fold cross-validated search for gamma and nu of Nguyen et al. 2013, section 7.3."""

from collections.abc import Sequence
from itertools import product

import numpy as np

from ...common.arrays import FloatArray
from ...common.metrics import eer
from ...signal.sampling import evenly
from .spheres import SphereStack, fit_template

GAMMAS = tuple(2.0**k for k in range(-15, 6, 2))
NUS = (2.0**-5, 2.0**-3, 2.0**-1)  # the paper gives no grid for nu; it reports the first two

_FOLDS = 3
_MAX_PEOPLE = 10
_MAX_FRAMES = 45


def search(
    people: Sequence[FloatArray], n_spheres: int, with_rivals: bool
) -> tuple[float, float] | None:
    """The (gamma, nu) of the lowest EER on held-out thirds of each person's frames.

    None when fewer than two people have a frame for each fold.
    """
    usable = [evenly(frames, _MAX_FRAMES) for frames in people if len(frames) >= _FOLDS]
    thirds = [np.array_split(frames, _FOLDS) for frames in usable[:_MAX_PEOPLE]]
    if len(thirds) < 2:
        return None
    return min(product(GAMMAS, NUS), key=lambda pair: _error(thirds, n_spheres, with_rivals, *pair))


def _error(
    thirds: list[list[FloatArray]], n_spheres: int, with_rivals: bool, gamma: float, nu: float
) -> float:
    genuine, impostor = [], []
    for held in range(_FOLDS):
        kept = [np.concatenate(parts[:held] + parts[held + 1 :]) for parts in thirds]
        stack = SphereStack([fit_template(frames, n_spheres, gamma, nu) for frames in kept], gamma)
        for person, parts in enumerate(thirds):
            scores = -stack.distances(parts[held])
            if with_rivals:
                second, best = np.sort(scores, axis=1).T[-2:, :, None]
                scores = scores - np.where(scores == best, second, best)
            genuine.append(scores[:, person])
            impostor.append(np.delete(scores, person, axis=1).ravel())
    return eer(np.concatenate(genuine), np.concatenate(impostor))
