import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, minimize

from core.methods.mssvdd import svdd


def points(n, n_features=3, seed=0):
    return np.random.default_rng(seed).normal(size=(n, n_features))


@pytest.mark.parametrize(("gamma", "nu"), [(0.1, 0.5), (1.0, 0.1), (0.3, 0.9), (2**-15, 0.125)])
def test_the_dual_agrees_with_a_general_solver(gamma, nu):
    x = points(25)
    kernel = np.exp(-gamma * svdd.squared_distances(x, x))

    def dual(a):  # Nguyen 2013, equation 5, scaled for the solver
        return (a @ kernel @ a - a @ np.diag(kernel)) / gamma

    general = minimize(
        dual,
        np.full(25, 1 / 25),
        jac=lambda a: 2 * (kernel - 1) @ a / gamma,
        method="SLSQP",
        bounds=Bounds(0, 1 / (nu * 25)),
        constraints=LinearConstraint(np.ones(25), 1, 1),
        options={"ftol": 1e-11, "maxiter": 500},
    )
    weights = svdd.solve_dual(kernel, nu)
    assert dual(weights) == pytest.approx(general.fun, rel=1e-5)
    np.testing.assert_allclose(weights, general.x, atol=2e-3)


def test_about_nu_of_the_frames_lie_outside_the_sphere():
    distances2 = svdd.squared_distances(points(200), points(200))
    (sphere,) = svdd.fit_spheres(distances2, 1, 0.05, 0.2)
    outside = sphere.distances2(np.exp(-0.05 * distances2)) > sphere.radius2 + 1e-5
    assert 0.15 <= outside.mean() <= 0.2


def test_the_alternation_repairs_a_wrong_start(monkeypatch):
    x = 0.3 * points(60) + np.repeat(4 * np.eye(3), 20, axis=0)
    truth = np.repeat(range(3), 20)
    start = truth.copy()
    start[[0, 20, 40]] = 1, 2, 0
    monkeypatch.setattr(svdd, "cluster", lambda *_: start)
    spheres = svdd.fit_spheres(svdd.squared_distances(x, x), 3, 0.1, 0.3)
    assert [set(truth[sphere.weights > 0]) for sphere in spheres] == [{0}, {1}, {2}]


def test_a_frame_goes_to_the_nearest_holder_or_else_the_nearest_surface():
    kernel = np.array([[0.9, 0.8], [0.7, 0.6], [0.3, 0.2]])  # squared distance: 2 - 2 * kernel
    small = svdd.Sphere(np.array([1.0, 0]), 1, radius2=0.3)
    large = svdd.Sphere(np.array([0, 1.0]), 1, radius2=0.9)
    assert svdd.memberships(kernel, [small, large]).tolist() == [0, 1, 1]


def test_one_merged_vector_stands_for_a_centre_in_many_dimensions():
    x, probes = points(30, 2000) / 2000**0.5, points(5, 2000, seed=1) / 2000**0.5
    probes[0] += x.mean(axis=0) * 5
    distances2 = svdd.squared_distances(x, x)
    (sphere,) = svdd.fit_spheres(distances2, 1, 1.0, 0.5)
    vectors, weights = svdd.reduced_set(x, distances2, sphere, 1.0, limit=1)
    exact = np.exp(-svdd.squared_distances(probes, x)) @ sphere.weights
    assert len(vectors) == 1
    np.testing.assert_allclose(
        np.exp(-svdd.squared_distances(probes, vectors)) @ weights, exact, 0.01
    )
