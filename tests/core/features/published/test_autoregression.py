import numpy as np
import pytest
from scipy.signal import lfilter
from statsmodels.regression import linear_model

from core.features.published.autoregression import burg, residuals, yule_walker

NOISE = np.random.default_rng(0).normal(size=(2, 3, 480))
SERIES = lfilter([1], [1, -1.2, 0.6], NOISE)
CENTRED = SERIES - SERIES.mean(axis=-1, keepdims=True)


@pytest.mark.parametrize("order", [1, 5, 21])
def test_yule_walker_equals_statsmodels(order):
    coefficients, variance = yule_walker(CENTRED, order)
    for at in np.ndindex(2, 3):
        expected, deviation = linear_model.yule_walker(
            CENTRED[at], order, method="mle", result_object=False
        )
        np.testing.assert_allclose(coefficients[at], expected, atol=1e-10)
        assert variance[at] == pytest.approx(deviation**2, rel=1e-10)


@pytest.mark.parametrize("order", [1, 5, 21])
def test_burg_equals_statsmodels(order):
    coefficients, variance = burg(CENTRED, order)
    for at in np.ndindex(2, 3):
        expected, expected_variance = linear_model.burg(CENTRED[at], order)
        np.testing.assert_allclose(coefficients[at], expected, atol=1e-10)
        # statsmodels averages the last stage's errors; Burg's recursion includes the edges.
        assert variance[at] == pytest.approx(expected_variance, rel=0.05)


def test_the_true_model_leaves_the_driving_noise():
    true = np.broadcast_to([1.2, -0.6], (2, 3, 2))
    np.testing.assert_allclose(residuals(SERIES, true), NOISE[..., 2:], atol=1e-12)


@pytest.mark.parametrize("estimator", [burg, yule_walker])
def test_a_flat_series_gives_zeros(estimator):
    coefficients, variance = estimator(np.zeros((1, 160)), 21)
    assert not coefficients.any() and not variance.any()
