import numpy as np
import pytest

from core.common import metrics
from core.recognition.bootstrap import error_intervals, rate_interval


def trials(n_people, probes_each):
    people = np.repeat(np.arange(n_people), probes_each * n_people)
    return people, np.tile(np.arange(n_people), probes_each * n_people)


def test_intervals_surround_the_measured_rates():
    people, claimed = trials(15, 6)
    own = people == claimed
    scores = np.random.default_rng(0).normal(size=own.size) + 2 * own
    intervals = error_intervals(scores, people, claimed, 1.4, (0.01,))
    far, frr = metrics.error_rates(scores[own], scores[~own], 1.4)
    measured = {
        "eer": metrics.eer(scores[own], scores[~own]),
        "far": far,
        "frr": frr,
        "hter": (far + frr) / 2,
        "frr@0.01": metrics.frr_at_far(scores[own], scores[~own], 0.01),
    }
    for name, rate in measured.items():
        low, high = intervals[name]
        assert rate / 2 < low < rate < high < rate * 2, name


def test_errors_of_one_person_are_less_certain_than_the_same_errors_spread_out():
    people = np.repeat(np.arange(10), 10)
    assert rate_interval(people == 0, people) == pytest.approx((0.0, 0.3))
    assert rate_interval(np.arange(100) % 10 == 0, people) == pytest.approx((0.1, 0.1))


def test_no_errors_seen_is_not_certainty():
    people, claimed = trials(10, 10)
    intervals = error_intervals(1.0 * (people == claimed), people, claimed, 0.5)
    assert intervals["frr"] == pytest.approx((0, 3 / 100), rel=0.02)
    assert intervals["far"] == pytest.approx((0, 3 / 900), rel=0.02)
    assert rate_interval(np.ones(100), np.arange(100)) == pytest.approx((0.97, 1), abs=1e-3)
