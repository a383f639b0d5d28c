import numpy as np
import pytest
from scipy.stats import multivariate_normal

from core.methods.base import Background
from core.methods.gmm_map import GmmMap

WORLD = {
    "weights": np.array([0.3, 0.7]),
    "means": np.array([[0.0, 0.0], [2.0, 1.0]]),
    "variances": np.array([[1.0, 0.5], [0.8, 2.0]]),
}
FRAMES, PROBE = np.random.default_rng(0).normal(1, 1, (2, 40, 2))


def joint(frames, means):
    parts = zip(WORLD["weights"], means, WORLD["variances"], strict=True)
    return np.column_stack(
        [w * multivariate_normal(m, np.diag(v)).pdf(frames) for w, m, v in parts]
    )


@pytest.mark.parametrize("adaptation", ["fixed", "relevance"])
def test_means_and_scores_follow_the_textbook_formulas(adaptation):
    scorer = GmmMap(adaptation=adaptation, alpha=0.2, relevance=10).scorer(Background(WORLD))
    template = scorer.enroll("a", FRAMES)

    posteriors = joint(FRAMES, WORLD["means"])
    posteriors /= posteriors.sum(axis=1, keepdims=True)
    counts = posteriors.sum(axis=0)[:, None]
    world_share = 0.2 if adaptation == "fixed" else 10 / (counts + 10)
    means = world_share * WORLD["means"] + (1 - world_share) * (posteriors.T @ FRAMES) / counts
    ratio = joint(PROBE, means).sum(axis=1) / joint(PROBE, WORLD["means"]).sum(axis=1)
    np.testing.assert_allclose(template["means"], means, atol=1e-6)
    assert scorer.against({"a": template})(PROBE) == pytest.approx([np.log(ratio).mean()], abs=1e-6)


@pytest.mark.parametrize(("shape", "gaussians"), [((20, 500), 1), ((240, 4), 8), ((1200, 4), 32)])
def test_the_world_has_as_many_gaussians_as_a_person_can_adapt(shape, gaussians):
    people = dict(zip("abc", np.random.default_rng(0).normal(size=(3, *shape)), strict=True))
    assert len(GmmMap().fit(people).shared["weights"]) == gaussians
