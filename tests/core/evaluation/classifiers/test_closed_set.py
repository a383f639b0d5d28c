import numpy as np
import pytest
from sklearn.svm import SVC

from core.common.errors import NotEnoughPeople
from core.evaluation.classifiers.closed_set import lead_over_best_rival
from core.evaluation.classifiers.gmdh import Gmdh
from core.evaluation.classifiers.mlp import Mlp
from core.evaluation.classifiers.svm import COSTS, Svm, best_cost

CLASSIFIERS = pytest.mark.parametrize(
    "method", [Svm(), Mlp(epochs=50), Gmdh()], ids=lambda method: type(method).__name__
)


def trained(method, people):
    scorer = method.scorer(method.fit({}))
    return scorer.against({str(i): scorer.enroll(str(i), own) for i, own in enumerate(people)})


def clouds(n_people, n_frames, seed):
    noise = np.random.default_rng(seed).normal(0, 0.15, (n_people, n_frames, 6))
    return (noise + np.eye(n_people, 6)[:, None]).astype(np.float32)


@CLASSIFIERS
@pytest.mark.parametrize("n_people", [2, 5])
def test_only_the_right_person_scores_above_zero(method, n_people):
    compare = trained(method, clouds(n_people, 30, 0))
    scores = np.array([compare(probe) for probe in clouds(n_people, 5, 1)])
    np.testing.assert_array_equal(scores > 0, np.eye(n_people, dtype=bool))


@CLASSIFIERS
@pytest.mark.parametrize("shape", [(3, 1, 6), (3, 2, 1), (25, 1, 2)])
@pytest.mark.parametrize("spread", [0, 1])
def test_the_least_enrollment_and_a_wild_probe_give_finite_scores(method, shape, spread):
    people = np.random.default_rng(0).normal(0, spread, shape).astype(np.float32)
    scores = trained(method, people)(np.full((1, shape[2]), 1e9, np.float32))
    assert scores.shape == shape[:1] and np.isfinite(scores).all()


@CLASSIFIERS
def test_one_person_alone_is_refused(method):
    with pytest.raises(NotEnoughPeople, match="at least 2"):
        trained(method, clouds(1, 30, 0))


def test_tied_winners_have_no_lead():
    assert lead_over_best_rival(np.array([1.0, 4, 3])).tolist() == [-3, 1, -1]
    assert lead_over_best_rival(np.array([4.0, 4, 3])).tolist() == [0, 0, -1]


def test_an_svm_score_is_the_worst_margin_of_separately_trained_pairs():
    people, probe = clouds(3, 30, 0), clouds(1, 5, 1)[0]

    def margin(own, rival):
        machine = SVC(kernel="linear", C=2).fit(
            np.vstack(people[[rival, own]]), [0] * 30 + [1] * 30
        )
        return machine.decision_function(probe).mean()

    expected = [min(margin(i, j) for j in range(3) if j != i) for i in range(3)]
    np.testing.assert_allclose(trained(Svm(cost=2), people)(probe), expected, atol=0.01)


def test_the_cost_search_goes_higher_only_when_that_helps():
    frames, labels = np.vstack(clouds(2, 30, 0))[:45].astype(float), np.arange(45) // 30
    assert best_cost(frames @ frames.T, labels) == COSTS[0]
    assert best_cost(frames @ frames.T / 200, labels) > COSTS[0]


@pytest.mark.parametrize("method", [Gmdh(), Mlp(hidden_neurons=10, activation="tanh")])
def test_nonlinear_networks_learn_what_no_line_separates(method):
    points = np.random.default_rng(0).uniform(0.5, 1, (2, 60, 2))
    points[1, :, 1] *= -1
    points[:, ::2] *= -1
    compare = trained(method, points)
    corners = np.array([[0.7, 0.7], [-0.7, -0.7], [0.7, -0.7], [-0.7, 0.7]], np.float32)
    assert [compare(corner[None]).argmax() for corner in corners] == [0, 0, 1, 1]


def test_a_gmdh_neuron_is_the_least_squares_quadratic_of_its_inputs():
    frames = np.random.default_rng(0).normal(size=(2, 20, 2)) + np.array([0, 0.5])[:, None, None]
    frames = ((frames - frames.mean(axis=(0, 1))) / frames.std(axis=(0, 1))).astype(np.float32)

    def terms(points):
        a, b = points.T
        return np.column_stack([np.ones_like(a), a, b, a * b, a * a, b * b])

    quadratic = np.linalg.lstsq(terms(np.vstack(frames[:, :17])), np.repeat([1, -1], 17))[0]
    probe = np.array([[0.3, -0.2]], np.float32)
    (output,) = terms(probe) @ quadratic
    scores = trained(Gmdh(layers=1), frames)(probe)
    np.testing.assert_allclose(scores, [2 * output, -2 * output], atol=1e-4)
