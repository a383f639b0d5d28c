import numpy as np
import pytest

from core.recognition.calibration.calibrate import calibrate
from core.recognition.calibration.real_days import calibrate_by_logins
from core.recognition.calibration.trials import Claims, Trials
from tests.core.recognition.calibration.normal_scores import N_PEOPLE, trials


@pytest.fixture(scope="module")
def simulated():
    both = Trials.join([trials(20), trials(1, changed=True)])
    return calibrate(both, ["one recording"] * N_PEOPLE, None, 0.05)


def logins(genuine_mean, impostor_mean=0.0, n_people=8, each=10):
    owner, claimed = np.indices((n_people, n_people, each))[:2].reshape(2, -1)
    means = np.where(owner == claimed, genuine_mean, impostor_mean)
    scores = np.random.default_rng(0).normal(means[:, None], size=(owner.size, 6))
    return Claims(scores, owner, claimed)


def by_logins(first, days, likeness=None, n_days=1000, **options):
    return calibrate_by_logins(first, days, n_days, likeness or {}, **options)


def test_real_days_set_the_threshold_the_bar_and_the_rates(simulated):
    calibration = by_logins(simulated, logins(4, impostor_mean=1))
    stated = calibration.validation
    assert simulated.validation["frr"] > 0.6
    assert (stated["frr_basis"], stated["n_people_with_sessions"]) == ("sessions", 8)
    assert calibration.threshold == pytest.approx(1 + 1.645, abs=0.1)
    assert (stated["far"], stated["frr"]) == pytest.approx((0.05, 0.08), abs=0.025)
    assert calibration.live_rule.bar < calibration.threshold
    assert stated["capture_far"] <= 0.05 and stated["capture_frr"] < 0.02


def test_too_few_people_leave_the_simulation_in_place(simulated):
    assert by_logins(simulated, logins(4, n_people=3)) is simulated


def test_strangers_bound_how_far_real_days_lower_it_and_their_rate_is_stated(simulated):
    calibration = by_logins(simulated, logins(1, impostor_mean=-3))
    assert calibration.validation["far"] < 0.04
    assert 0.1 < calibration.validation["far_strangers"] <= 0.176
    assert any(text.startswith("Strangers pass") for text in calibration.warnings)


def test_a_wide_gap_between_real_days_is_no_reason_to_come_down(simulated):
    calibration = by_logins(simulated, logins(20, impostor_mean=-3))
    assert calibration.threshold == pytest.approx(simulated.threshold)
    assert calibration.validation["far_strangers"] < 0.06


def test_a_few_days_without_an_error_do_not_state_a_rate_of_nil(simulated):
    few, many = (by_logins(simulated, logins(7), n_days=n_days) for n_days in (9, 1000))
    assert (few.validation["frr"], many.validation["frr"]) == pytest.approx((0.05, 0), abs=0.005)
    assert few.threshold < many.threshold


def test_rejections_whose_signal_was_not_kept_count_in_the_rates_and_the_grade(simulated):
    calibration = by_logins(simulated, logins(7), unseen_frr=0.6)
    assert calibration.validation["capture_frr"] == pytest.approx(0.6, abs=0.01)
    assert calibration.grade == "unfit"


def test_a_long_rejected_login_weighs_as_much_as_a_quick_accepted_one(simulated):
    days = logins(8)
    rejected = days.own & (np.arange(days.owner.size) % 10 == 0)
    days.scores[rejected] -= 8
    days.scores[days.own & ~rejected, 1:] = np.nan
    stated = by_logins(simulated, days).validation
    assert (stated["frr"], stated["capture_frr"]) == pytest.approx((0.1, 0.1), abs=0.015)


def test_accounts_with_their_own_threshold_do_not_raise_the_models(simulated):
    days = logins(4)
    days.scores[(days.owner < 3) & (days.claimed < 3)] += 3
    means = np.zeros((8, 8)) + 9 * np.eye(8)
    means[:3, :3] += 3 * (1 - np.eye(3))
    likeness = {str(a): {str(b): means[a, b] for b in range(8)} for a in range(8)}
    with_own, without = (by_logins(simulated, days, each) for each in (likeness, None))
    assert with_own.threshold < without.threshold - 0.5
    assert with_own.validation["far"] <= 0.05


@pytest.mark.parametrize("names", [2, 6, 16])
def test_one_person_under_many_names_is_left_out(simulated, names):
    days = logins(4, n_people=8 + names)
    days.scores[(days.owner >= 8) & (days.claimed >= 8)] += 9
    days.scores[(days.owner >= 8) & days.own] -= 4
    calibration = by_logins(simulated, days)
    honest = by_logins(simulated, logins(4))
    assert calibration.threshold == pytest.approx(honest.threshold, abs=0.15)
    assert calibration.validation["n_people_with_sessions"] == 8


def test_many_names_of_one_person_are_not_enough_people(simulated):
    days = logins(4, n_people=14)
    days.scores[(days.owner >= 8) & (days.claimed >= 8) & ~days.own] += 4
    assert by_logins(simulated, days.where(days.owner >= 8)) is simulated
