import pytest

from core.recognition.calibration.grading import completed, grade_of, verdict_of

RELEASED = {
    "eer": 0.03,
    "eer_as_recorded": 0.03,
    "far": 0.03,
    "frr": 0.03,
    "target_far": None,
    "n_people": 30,
    "genuine_trials": "sessions",
    "n_simulated": 0,
}
ONE_DAY = {"genuine_trials": "one recording", "n_simulated": 240}


@pytest.mark.parametrize(
    ("changes", "grade", "phrase"),
    [
        ({}, "measured", "3% of impostors"),
        ({"n_people": 8}, "unproven", "only 8 people"),
        (ONE_DAY, "unproven", "second day"),
        (ONE_DAY | {"eer": 0.2, "frr": 0.6}, "unproven", "not measured"),
        (ONE_DAY | {"frr": 0.99}, "unproven", "rejects most"),
        (ONE_DAY | {"eer": 0.31}, "unfit", "31%"),
        (ONE_DAY | {"frr_same_day": 0.7}, "unfit", "rejects 70%"),
        ({"eer": 0.16}, "unfit", "more electrodes"),
        ({"eer": 0.1, "n_channels": 2}, "unfit", "more electrodes"),
        ({"eer": 0.1, "n_channels": 4}, "measured", "more days"),
        ({"far": 0.12}, "unfit", "max_far"),
        ({"far": 0.2, "target_far": 0.2}, "unfit", "lower target_far"),
    ],
)
def test_the_verdict_gives_the_reason_for_the_grade(changes, grade, phrase):
    assert grade_of(RELEASED | changes) == grade
    assert phrase in verdict_of(RELEASED | changes)


def test_figures_that_a_release_did_not_store_are_derived_cautiously():
    figures = completed(RELEASED | ONE_DAY)
    assert (figures["frr_basis"], figures["frr_same_day"]) == ("simulated", None)
    assert figures["far_before_delay"] == pytest.approx(1 - 0.97**5)
