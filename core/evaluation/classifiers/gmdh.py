"""The group method of data handling: a polynomial network that grows layer by layer.

A neuron is a quadratic of two inputs, fitted by least squares. Of all pairs, a layer keeps those
that err least on frames held out from the fit. Each person has a network against all the others.
"""

from dataclasses import dataclass
from itertools import zip_longest
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from ...common.arrays import FloatArray
from ...common.parameters import ranged
from ...methods.base import Comparison
from .closed_set import (
    Classifier,
    Labels,
    lead_over_best_rival,
    place_in_time,
)

# A neuron's terms as powers of its inputs a and b: 1, a, b, ab, a², b².
_POWERS_OF_A = np.array([0, 1, 0, 1, 2, 0])
_POWERS_OF_B = np.array([0, 0, 1, 1, 0, 2])
_FITTING_SHARE = 0.85
_RIDGE = 1e-6
# Unbounded, stacked quadratics explode on any frame outside the enrollment's range.
_MAX_INPUT = 4.0
_MAX_OUTPUT = 1.5


@dataclass(frozen=True)
class _Layer:
    """Neurons, best first."""

    pairs: NDArray[np.integer]
    """The two inputs of each, (..., n_neurons, 2)."""
    coefficients: FloatArray
    """(..., n_neurons, 6)."""

    def apply(self, inputs: FloatArray) -> FloatArray:
        """(..., n_inputs, n_frames) to (..., n_neurons, n_frames)."""
        a = np.take_along_axis(inputs, self.pairs[..., :1], axis=-2)
        b = np.take_along_axis(inputs, self.pairs[..., 1:], axis=-2)
        c = np.moveaxis(self.coefficients, -1, 0)[..., None]
        outputs = c[0] + a * (c[1] + c[3] * b + c[4] * a) + b * (c[2] + c[5] * b)
        return np.clip(outputs, -_MAX_OUTPUT, _MAX_OUTPUT)


@dataclass(frozen=True)
class Gmdh(Classifier):
    default_features: ClassVar[str] = "brainprint"

    layers: int = ranged(10, 1, 30)
    """At most; a network stops growing when its held-out error stops falling."""
    neurons: int = ranged(20, 2, 100)
    inputs: int = ranged(64, 2, 200)
    """A person's network starts from this many features: those that set them apart most."""

    def train(self, frames: FloatArray, labels: Labels) -> Comparison:
        centre, spread = frames.mean(axis=0), frames.std(axis=0) + 1e-12

        def as_inputs(some: FloatArray) -> FloatArray:
            return np.clip((some - centre) / spread, -_MAX_INPUT, _MAX_INPUT).T

        features = np.ascontiguousarray(as_inputs(frames))
        fitting = place_in_time(labels) < _FITTING_SHARE
        targets = np.where(labels == np.arange(labels[-1] + 1)[:, None], 1.0, -1.0)
        contrasts = np.array([target * _balanced(target, fitting) for target in targets])
        chosen = np.argsort(-np.abs(contrasts @ features.T), kind="stable")[:, : self.inputs]
        networks = [
            self._grow(features[own].astype(np.float64), target, fitting)
            for own, target in zip(chosen, targets, strict=True)
        ]
        layers = _side_by_side(networks)

        def compare(probe: FloatArray) -> FloatArray:
            values = as_inputs(probe)[chosen]
            for layer in layers:
                values = layer.apply(values)
            return lead_over_best_rival(values[:, 0].mean(axis=1))

        return compare

    def _grow(
        self, inputs: FloatArray, target: FloatArray, fitting: NDArray[np.bool]
    ) -> list[_Layer]:
        # An enrollment of a few frames leaves none to hold out.
        checking = ~fitting if len(np.unique(target[~fitting])) == 2 else fitting
        network: list[_Layer] = []
        lowest = np.inf
        for _ in range(self.layers):
            layer, error = _best_neurons(inputs, target, fitting, checking, self.neurons)
            if error >= lowest:
                break
            network.append(layer)
            inputs, lowest = layer.apply(inputs), error
        return network


def _best_neurons(
    inputs: FloatArray,
    target: FloatArray,
    fitting: NDArray[np.bool],
    checking: NDArray[np.bool],
    n_neurons: int,
) -> tuple[_Layer, float]:
    """A layer, and the held-out mean squared error of its best neuron."""
    pairs = np.column_stack(np.triu_indices(len(inputs), 1 if len(inputs) > 1 else 0))
    gram, moment = _normal_equations(inputs, target, fitting, pairs)
    coefficients = np.linalg.solve(gram + _RIDGE * np.eye(6), moment[..., None])[..., 0]
    gram, moment = _normal_equations(inputs, target, checking, pairs)
    errors = 1 + np.vecdot(coefficients, (gram @ coefficients[..., None])[..., 0] - 2 * moment)
    best = np.resize(np.argsort(errors, kind="stable"), n_neurons)
    return _Layer(pairs[best], coefficients[best]), float(errors[best[0]])


def _normal_equations(
    inputs: FloatArray, target: FloatArray, used: NDArray[np.bool], pairs: NDArray[np.integer]
) -> tuple[FloatArray, FloatArray]:
    """Every pair's Gram matrix, (n_pairs, 6, 6), and right-hand side, (n_pairs, 6).

    Each entry is a mean of a**p * b**q, so a few matrix products serve all pairs at once.
    """
    weights, x = _balanced(target, used)[used], inputs[:, used]
    powers = [np.ones_like(x), x, x * x, x * x * x, np.square(x * x)]
    a, b = pairs.T

    def means(weights: FloatArray, degree: int) -> FloatArray:
        table = np.zeros((len(pairs), degree + 1, degree + 1))
        for p in range(degree + 1):
            alone = powers[p] @ weights
            table[:, p, 0], table[:, 0, p] = alone[a], alone[b]
            for q in range(1, min(p, degree - p) + 1):
                together = powers[p] * weights @ powers[q].T
                table[:, p, q], table[:, q, p] = together[a, b], together[b, a]
        return table

    of_a, of_b = _POWERS_OF_A, _POWERS_OF_B
    gram = means(weights, 4)[:, of_a[:, None] + of_a, of_b[:, None] + of_b]
    return gram, means(weights * target[used], 2)[:, of_a, of_b]


def _balanced(target: FloatArray, used: NDArray[np.bool]) -> FloatArray:
    """Weights under which a person's frames count as much as all the others'."""
    own, others = used & (target > 0), used & (target < 0)
    return (own / own.sum() + others / others.sum()) / 2


def _side_by_side(networks: list[list[_Layer]]) -> list[_Layer]:
    """All people's networks as one; the shallower end in layers that hand on their best output."""
    first = networks[0][0]
    only_a = (_POWERS_OF_A == 1) & (_POWERS_OF_B == 0)
    hand_on = _Layer(np.zeros_like(first.pairs), np.ones_like(first.coefficients) * only_a)
    return [
        _Layer(np.stack([own.pairs for own in row]), np.stack([own.coefficients for own in row]))
        for row in zip_longest(*networks, fillvalue=hand_on)
    ]
