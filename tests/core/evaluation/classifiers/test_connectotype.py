import numpy as np
import pytest

from core.common.errors import InvalidRequest
from core.evaluation.classifiers.connectotype import Connectotype
from core.evaluation.comparison import ComparedPipeline

CHANNELS = ("C3", "Cz", "C4")


def as_frames(residuals):
    return np.cov(residuals)[np.triu_indices(len(residuals))][None]


def score(enrollment, probe):
    scorer = Connectotype().scorer(Connectotype().fit({"a": as_frames(enrollment)}))
    return scorer.against({"a": scorer.enroll("a", as_frames(enrollment))})(as_frames(probe))[0]


def test_the_score_equals_the_thesiss_regression_and_correlation_on_the_residuals_themselves():
    rng = np.random.default_rng(0)
    enrollment, probe = rng.normal(size=(2, 5, 5)) @ rng.normal(size=(2, 5, 400))
    enrollment -= enrollment.mean(axis=1, keepdims=True)
    correlations = []
    for channel in range(5):
        weights = enrollment[channel] @ np.linalg.pinv(np.delete(enrollment, channel, 0))
        predicted = weights @ np.delete(probe, channel, 0)
        correlations.append(np.corrcoef(probe[channel], predicted)[0, 1])
    assert score(enrollment, probe) == pytest.approx(np.mean(correlations), abs=1e-3)


def test_dependent_and_flat_channels_have_a_score():
    residuals = np.random.default_rng(0).normal(size=(4, 400))
    average_referenced = residuals - residuals.mean(axis=0)
    assert score(average_referenced, average_referenced) == pytest.approx(1)
    assert score(0 * residuals, 0 * residuals) == 0


def test_it_takes_unscaled_residual_prints_by_itself_also_when_restored():
    pipeline = ComparedPipeline.from_json(ComparedPipeline(CHANNELS, "connectotype").to_json())
    assert pipeline.features == "brainprint"
    assert not pipeline.feature_set.standardise


@pytest.mark.parametrize(
    ("features", "params"),
    [("psd", {}), ("brainprint", {"print_kind": "combined"}), ("", {"residual": "variance"})],
)
def test_other_features_are_refused(features, params):
    with pytest.raises(InvalidRequest, match="connectotype"):
        ComparedPipeline(CHANNELS, "connectotype", features, params)


def test_one_channel_is_refused():
    with pytest.raises(InvalidRequest, match="2 or more"):
        Connectotype().fit({"a": np.ones((4, 1))})
