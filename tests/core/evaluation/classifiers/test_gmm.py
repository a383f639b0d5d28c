import numpy as np
import pytest
from scipy.special import logsumexp
from scipy.stats import norm

from core.evaluation.classifiers.gmm import Gmm
from core.methods.base import Background

RNG = np.random.default_rng(0)
PEOPLE = {name: RNG.normal(i, 1, (40, 3)) for i, name in enumerate("abc")}
PROBE = RNG.normal(0, 1, (6, 3))


def log_likelihood(mixture):
    densities = norm.logpdf(PROBE[:, None], mixture["means"], np.sqrt(mixture["variances"]))
    return logsumexp(densities.sum(axis=2), b=mixture["weights"], axis=1).mean()


def test_the_score_is_the_lead_over_the_closest_background_person_but_the_claimed_one():
    background = Gmm().fit(PEOPLE)
    scorer = Gmm().scorer(background)
    template = scorer.enroll("a", PEOPLE["a"][:20])
    rivals = {name: log_likelihood(mixture) for name, mixture in background.cohort.items()}
    assert rivals["a"] > rivals["b"] > rivals["c"]
    np.testing.assert_allclose(
        scorer.against({"a": template, "newcomer": template})(PROBE),
        log_likelihood(template) - np.array([rivals["b"], rivals["a"]]),
    )


def test_without_a_cohort_the_score_is_the_likelihood():
    scorer = Gmm().scorer(Background(Gmm().fit(PEOPLE).shared))
    template = scorer.enroll("a", PEOPLE["a"])
    assert scorer.against({"a": template})(PROBE) == pytest.approx([log_likelihood(template)])


def test_there_are_no_more_gaussians_than_the_frames_can_support():
    method = Gmm(gaussians=256)
    assert len(method.fit(PEOPLE).cohort["a"]["weights"]) == 20
