import numpy as np
import pytest
from sklearn.metrics import normalized_mutual_info_score

from core.features.published.selection import (
    floating_search,
    select_features,
    symmetric_uncertainty,
    with_locally_predictive,
)


def test_symmetric_uncertainty_equals_scikit_learns_normalised_mutual_information():
    rng = np.random.default_rng(0)
    labels = rng.integers(0, 9, 200)
    features = np.stack([labels // 2, labels + rng.integers(0, 3, 200), rng.integers(0, 4, 200)])
    expected = [normalized_mutual_info_score(labels, feature) for feature in features]
    np.testing.assert_allclose(symmetric_uncertainty(features, labels), expected)


def test_keeps_complementary_features_and_no_copy_of_them():
    rng = np.random.default_rng(0)
    labels = np.repeat(np.arange(9), 60)
    frames = rng.normal(size=(540, 8))
    frames[:, 2] += 8 * (labels % 3)
    frames[:, 5] += 8 * (labels // 3)
    frames[:, 6] = 2 * frames[:, 2]
    frames[:, 7] = 1
    selected = set(select_features(frames, labels, 8))
    assert {2, 5} <= selected
    assert not {6, 7} & selected


def test_the_search_drops_an_early_choice_that_later_ones_make_redundant():
    redundancy = np.array([[1, 0.7, 0.7], [0.7, 1, 0], [0.7, 0, 1]])
    assert floating_search(np.array([0.6, 0.55, 0.55]), redundancy.__getitem__, 3) == [1, 2]


def test_a_weak_feature_is_added_only_if_no_member_tells_more_about_it():
    redundancy = np.array([[1, 0.3, 0.01], [0.3, 1, 0], [0.01, 0, 1]])
    relevance = np.array([0.9, 0.2, 0.1])
    assert with_locally_predictive([0], relevance, redundancy.__getitem__, 3) == [0, 2]


@pytest.mark.parametrize("limit", [1, 3])
def test_the_limit_holds(limit):
    labels = np.repeat(np.arange(10), 30)
    rng = np.random.default_rng(0)
    frames = rng.normal(size=(10, 20))[labels] + rng.normal(size=(300, 20))
    assert len(select_features(frames, labels, limit)) == limit
