import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import norm
from sklearn.metrics import roc_curve

from core.common import metrics

scores = st.lists(st.integers(-8, 8).map(float), min_size=1, max_size=30)


def test_a_score_at_the_threshold_is_accepted():
    assert metrics.error_rates([1, 2, 3, 4], [0, 2], threshold=2) == (0.5, 0.25)


def test_the_eer_of_two_gaussians_is_the_theoretical_one():
    impostor = norm.ppf(np.linspace(0, 1, 20_002)[1:-1])
    assert metrics.eer(impostor + 2, impostor) == pytest.approx(norm.cdf(-1), abs=1e-4)
    assert metrics.eer_threshold(impostor + 2, impostor) == pytest.approx(1, abs=1e-3)


def test_separated_scores_put_the_threshold_in_the_middle_of_the_gap():
    assert metrics.eer([5, 9], [0, 1]) == 0
    assert metrics.eer_threshold([5, 9], [0, 1]) == 3


def test_neighbouring_floats_still_separate():
    assert metrics.eer([np.nextafter(1.0, 2)], [1.0]) == 0


def test_identical_scores_are_chance():
    assert metrics.eer([1, 1], [1, 1, 1]) == 0.5


@given(scores, scores)
def test_the_det_curve_agrees_with_scikit_learn_and_with_its_own_thresholds(genuine, impostor):
    thresholds, far, frr = metrics.det_curve(genuine, impostor)
    labels = [1] * len(genuine) + [0] * len(impostor)
    false_accepts, hits, _ = roc_curve(labels, genuine + impostor, drop_intermediate=False)
    assert far == pytest.approx(false_accepts[::-1])
    assert frr == pytest.approx(1 - hits[::-1])
    at_thresholds = [metrics.error_rates(genuine, impostor, t) for t in thresholds]
    assert at_thresholds == list(zip(far, frr, strict=True))


@given(scores, st.floats(0, 0.99))
def test_the_far_threshold_is_the_lowest_that_meets_the_target(impostor, target):
    threshold = metrics.far_threshold(impostor, target)
    assert metrics.error_rates([0], impostor, threshold)[0] <= target + 1e-9
    assert metrics.error_rates([0], impostor, threshold - 1e-6)[0] > target


def test_frr_at_far_allows_exactly_the_target():
    assert metrics.frr_at_far([97.5, 98.5, 200, 300], np.arange(100), 0.01) == 0.25


@pytest.mark.parametrize("genuine", [[], [np.nan]])
def test_missing_scores_are_an_error_and_not_a_rate(genuine):
    with pytest.raises(ValueError, match="finite"):
        metrics.eer(genuine, [1.0])
