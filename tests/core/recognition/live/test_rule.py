import numpy as np
import pytest
from numpy.lib.stride_tricks import sliding_window_view

from core.recognition.live.rule import Rule, Tally, fit_rule

NOISE, TAIL = 0.5, (1.0, 0.5)
RULE = Rule(bar=2.0, noise=NOISE)


def decide(rule, scores, min_seconds=3):
    tally = Tally()
    for seconds, score in enumerate(scores, 3):
        tally = rule.add(tally, score, seconds)
        if (accepted := tally.verdict(min_seconds)) is not None:
            return accepted, seconds
    return None


def validation_trials(random, n_pairs=2000):
    scores = random.standard_normal((n_pairs, 1)) + NOISE * random.standard_normal((n_pairs, 6))
    return scores.ravel(), np.arange(n_pairs).repeat(6), np.zeros(6 * n_pairs, int)


def window_scores(random, levels):
    """Each is the mean of up to five seconds that scatter independently."""
    each = NOISE * 5**0.5 * random.standard_normal((len(levels), 30))
    short = [each[:, :n].mean(axis=1, keepdims=True) for n in (3, 4)]
    return levels[:, None] + np.hstack([*short, sliding_window_view(each, 5, axis=1).mean(axis=2)])


@pytest.mark.parametrize(
    ("score", "expected"),
    [(5.0, (True, 3)), (-2.0, (False, 9)), (2.01, (True, 30)), (1.99, (False, 30))],
)
def test_clear_evidence_decides_early_and_doubt_at_the_last_look(score, expected):
    assert decide(RULE, [score] * 40) == expected


def test_a_few_wild_seconds_do_not_reject_the_right_person():
    assert decide(RULE, [-50.0] * 3 + [4.0] * 30)[0]


def test_no_answer_comes_before_the_seconds_that_a_probe_needs():
    assert decide(RULE, [9.0] * 40, min_seconds=8) == (True, 8)


@pytest.mark.parametrize("raised_by", [0, 0.5])
def test_all_looks_together_admit_no_more_impostors_and_reject_fewer_people(raised_by):
    random = np.random.default_rng(0)
    scores, owner, claimed = validation_trials(random)
    threshold = np.quantile(scores, 0.95)
    fitted = fit_rule(scores, owner, claimed, threshold)
    threshold += raised_by
    rule = Rule.of(threshold, fitted, TAIL)
    assert fitted["noise"] == pytest.approx(NOISE, rel=0.1)
    assert threshold - NOISE / 2 <= rule.bar < threshold

    impostors = window_scores(random, random.standard_normal(6000))
    accepted = np.mean([decide(rule, row)[0] for row in impostors.tolist()])
    assert 0 < accepted <= np.mean(impostors[:, 2:] >= threshold)
    people = window_scores(random, threshold + 1 + 0.5 * random.standard_normal(1000))
    rejected = np.mean([not decide(rule, row)[0] for row in people.tolist()])
    assert rejected <= np.mean(people[:, 2:] < threshold) / 2


def test_the_scale_of_the_scores_does_not_matter():
    scores, owner, claimed = validation_trials(np.random.default_rng(1), 300)
    plain = fit_rule(scores, owner, claimed, 1.8)
    scaled = fit_rule(7 + scores / 100, owner, claimed, 7.018)
    assert {name: 100 * value for name, value in scaled.items()} == pytest.approx(plain)


def test_without_repeated_trials_the_bar_is_the_threshold():
    scores = np.random.default_rng(2).standard_normal(200)
    assert fit_rule(scores, np.arange(200), np.zeros(200, int), 1.6) == {}
    assert Rule.of(1.6, {}, TAIL) == Rule(1.6, TAIL[1])
