import numpy as np
import pytest
from scipy.stats import norm

from core.recognition.calibration.calibrate import calibrate
from core.recognition.calibration.trials import Trials
from core.recognition.session_change import another_session
from core.signal.cleaning import clean
from core.signal.simulation import simulate

N_PEOPLE = 24
SESSIONS = ["sessions"] * N_PEOPLE


def trials(genuine_mean, changed=False, n_people=N_PEOPLE):
    """Standard normal impostors, 8 probes of each person against each."""
    owner, claimed = np.indices((n_people, n_people, 8))[:2].reshape(2, -1)
    own = owner == claimed
    scores = np.random.default_rng(0).normal(size=own.size) + genuine_mean * own
    kept = own if changed else slice(None)
    return Trials(scores[kept], owner[kept], claimed[kept], (own & changed)[kept], np.ones(1))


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
    threshold = calibrate(trials(3), SESSIONS, None).identification_threshold(n_people)
    assert 1 - norm.cdf(threshold) ** n_people < 0.04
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
