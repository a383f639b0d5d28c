from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import norm

from core.recognition.calibration.calibrate import calibrate
from core.recognition.calibration.trials import Trials, far_before_delay
from core.recognition.session_change import another_session
from core.signal.cleaning import clean
from core.signal.simulation import simulate
from tests.core.recognition.calibration.normal_scores import N_PEOPLE, SESSIONS, trials


def test_the_threshold_sits_at_the_equal_error_rate():
    calibration = calibrate(trials(3), SESSIONS, None)
    validation = calibration.validation
    assert calibration.threshold == pytest.approx(1.5, abs=0.15)
    assert validation["far"] == pytest.approx(validation["frr"], abs=0.005)
    assert validation["eer_interval"][0] < norm.sf(1.5) < validation["eer_interval"][1]
    assert sum(validation["histogram"]["genuine"]) == validation["n_genuine"] == 8 * N_PEOPLE
    assert (validation["curve"]["far"][0], validation["curve"]["frr"][-1]) == (1, 1)


def test_separated_scores_put_it_by_the_impostors_tail_even_with_a_probe_out_of_reach():
    separated = trials(10)
    separated.scores[0] = -np.inf
    calibration = calibrate(separated, SESSIONS, None)
    assert 0.0001 < norm.sf(calibration.threshold) < 0.002
    assert calibration.validation["frr"] == 1 / (8 * N_PEOPLE)


def test_the_width_of_the_gap_does_not_move_it():
    narrow, wide = (calibrate(trials(mean), SESSIONS, None) for mean in (10, 100))
    assert narrow.threshold == wide.threshold


def test_identification_uses_a_gap_but_stays_within_twice_the_impostors_range():
    narrow, wide = (calibrate(trials(mean), SESSIONS, None) for mean in (10, 100))
    assert 4.5 < narrow.identification_threshold(2) < 6 < wide.identification_threshold(2) < 8


def test_a_target_far_is_met_and_one_too_small_is_extrapolated_with_a_warning():
    usual, tiny = (calibrate(trials(3), SESSIONS, far) for far in (0.01, 1e-6))
    assert 0.009 < usual.validation["far"] <= 0.01
    assert norm.sf(tiny.threshold) <= 1e-6
    assert ["Target too small" in " ".join(c.warnings) for c in (usual, tiny)] == [False, True]


def test_changed_trials_set_the_threshold_and_the_recorded_figure_is_kept():
    both = Trials.join([trials(20), trials(3, changed=True)])
    calibration = calibrate(both, ["one recording"] * N_PEOPLE, None)
    assert calibration.threshold == pytest.approx(1.5, abs=0.15)
    assert calibration.validation["eer_as_recorded"] == 0 < calibration.validation["eer"]


@pytest.mark.parametrize("n_people", [10, 1000, 100_000])
def test_identification_names_few_strangers_in_any_size_of_gallery(n_people):
    calibration = calibrate(trials(3), SESSIONS, None)
    threshold = calibration.identification_threshold(n_people)
    assert 1 - norm.cdf(threshold) ** n_people < 1.2 * calibration.strangers_named < 0.05
    assert threshold < 8


@pytest.mark.parametrize(
    ("genuine_mean", "spans", "beginnings"),
    [
        (6, SESSIONS, ["Validation compares"]),
        (1, SESSIONS, ["Too weak", "Validation compares"]),
        (8, ["recordings"] * 6, ["Few people", "One day only"]),
    ],
)
def test_warnings_say_what_validation_does_not_show(genuine_mean, spans, beginnings):
    warnings = calibrate(trials(genuine_mean, n_people=len(spans)), spans, None).warnings
    assert all(text.startswith(start) for text, start in zip(warnings, beginnings, strict=True))


def test_a_simulated_session_changes_the_signal_but_leaves_it_recognisable():
    signal = clean(simulate(0, 5))[0]
    changed = another_session(signal, np.random.default_rng(0))
    likeness = np.corrcoef(signal.segments[0].ravel(), changed.segments[0].ravel())[0, 1]
    assert 0.6 < likeness < 0.99


@pytest.mark.parametrize(
    ("target_far", "max_far", "far"),
    [(None, None, 0.16), (None, 0.05, 0.05), (None, 0.3, 0.16), (0.1, 0.05, 0.1)],
)
def test_max_far_is_a_ceiling_and_a_target_wins_over_it(target_far, max_far, far):
    validation = calibrate(trials(2), SESSIONS, target_far, max_far).validation
    assert validation["far"] == pytest.approx(far, rel=0.1)


def test_the_threshold_follows_the_scale_of_the_scores():
    usual = trials(10)
    scaled = replace(usual, scores=0.01 * usual.scores - 3)
    first, second = (calibrate(each, SESSIONS, None, 0.05).threshold for each in (usual, scaled))
    assert second == pytest.approx(0.01 * first - 3)


@pytest.mark.parametrize(("span", "measured"), [("one recording", False), ("recordings", True)])
def test_one_day_gives_no_false_reject_rate_for_another(span, measured):
    both = Trials.join([trials(20), trials(10, changed=True)])
    validation = calibrate(both, [span] * N_PEOPLE, None).validation
    assert (validation["frr_basis"], validation["frr_interval"][1]) == ("simulated", 1)
    assert validation["frr_same_day"] == (0 if measured else None)


def test_tries_are_counted_within_a_pair_of_people():
    pairs, threshold = np.repeat(np.arange(8), 8), np.array([0.5])
    one_look_alike, everyone_once = np.arange(64) < 8, np.arange(64) % 8 == 0
    assert far_before_delay(1.0 * one_look_alike, pairs, threshold) == pytest.approx(1 / 8)
    assert far_before_delay(1.0 * everyone_once, pairs, threshold) == pytest.approx(5 / 8)


def test_ten_people_without_a_false_accept_do_not_state_a_rate_of_nil():
    validation = calibrate(trials(10, n_people=10), SESSIONS[:10], None, 0.05).validation
    assert validation["far"] == pytest.approx(1 / 47)
    assert validation["far"] <= validation["far_interval"][1]
