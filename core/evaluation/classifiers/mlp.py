"""The multi-class network of Nyah's thesis: one hidden layer, an output per person."""

import warnings
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from sklearn.exceptions import ConvergenceWarning
from sklearn.neural_network import MLPRegressor
from sklearn.utils.extmath import randomized_svd

from ...common.arrays import FloatArray
from ...common.parameters import one_of, ranged
from ...methods.base import Comparison
from .closed_set import Classifier, Labels, lead_over_best_rival


@dataclass(frozen=True)
class Mlp(Classifier):
    default_features: ClassVar[str] = "brainprint"

    hidden_neurons: int = ranged(100, 1, 1000)
    activation: str = one_of("identity", "tanh", "relu")
    epochs: int = ranged(400, 1, 5000)
    inputs: int = ranged(128, 1, 1000)
    """Wider frames are reduced to this many principal components."""

    def train(self, frames: FloatArray, labels: Labels) -> Comparison:
        centre = frames.mean(axis=0)
        axes = _principal_axes(frames - centre, self.inputs)
        network = MLPRegressor(
            hidden_layer_sizes=(self.hidden_neurons,),
            activation=self.activation,
            solver="lbfgs",
            max_iter=self.epochs,
            random_state=0,
        )
        with warnings.catch_warnings():
            # The thesis stops at a number of epochs, converged or not.
            warnings.simplefilter("ignore", ConvergenceWarning)
            network.fit((frames - centre) @ axes, np.eye(labels[-1] + 1, dtype=np.float32)[labels])

        def compare(probe: FloatArray) -> FloatArray:
            return lead_over_best_rival(network.predict((probe - centre) @ axes).mean(axis=0))

        return compare


def _principal_axes(centred: FloatArray, limit: int) -> FloatArray:
    """Orthogonal axes, (n_features, <= limit), scaled so that inputs have a mean variance of 1."""
    _, lengths, axes = randomized_svd(centred, min(limit, *centred.shape), n_iter=2, random_state=0)
    return axes.T / max(float(np.sqrt(np.mean(lengths**2) / len(centred))), 1e-6)
