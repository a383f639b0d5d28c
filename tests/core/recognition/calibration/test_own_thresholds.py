import json
from dataclasses import replace

import numpy as np
import pytest

from core.recognition.calibration.calibrate import calibrate
from core.recognition.calibration.own_thresholds import closest_people, left_open, own_thresholds
from core.recognition.calibration.result import Calibration
from tests.core.recognition.calibration.normal_scores import SESSIONS, trials

OWN_SCORE = 9.0


@pytest.fixture(scope="module")
def model():
    return calibrate(trials(3), SESSIONS, None, max_far=0.05)


def gallery(size=12, **alike):
    """People p0, p1, ... who score -1 against each other, but for pairs such as p0_p1=3."""
    names = [f"p{i}" for i in range(size)]
    likeness = {a: {b: OWN_SCORE if a == b else -1.0 for b in names} for a in names}
    for pair, score in alike.items():
        a, b = pair.split("_")
        likeness[a][b] = likeness[b][a] = score
    return likeness


def test_only_the_accounts_that_others_open_get_a_threshold_above_those_others(model):
    assert own_thresholds(model, gallery()) == {}
    raised = own_thresholds(model, gallery(p0_p1=3))
    assert raised.keys() == {"p0", "p1"}
    assert 3.5 < raised["p0"] < 4.5


def test_a_look_alike_is_no_closer_for_having_many_names(model):
    once = own_thresholds(model, gallery(13, p0_p12=2))
    often = own_thresholds(model, gallery(18, **{f"p0_p{i}": 2 for i in range(12, 18)}))
    assert often["p0"] <= once["p0"]
    assert not often.keys() & {f"p{i}" for i in range(1, 12)}


def test_enrolling_with_someones_recording_cannot_shut_them_out(model):
    likeness = gallery(p0_p1=OWN_SCORE, p2_p3=3)
    assert own_thresholds(model, likeness)["p0"] < OWN_SCORE - 2
    assert left_open(model, likeness) == ["p0", "p1"]


def test_one_look_alike_fits_within_the_rate_of_a_large_gallery_unless_it_is_strict(model):
    likeness = gallery(40, p0_p1=4)
    assert own_thresholds(model, likeness) == {}
    strict = calibrate(trials(3), SESSIONS, 0.01)
    assert own_thresholds(strict, likeness).keys() == {"p0", "p1"}


def test_scores_in_one_direction_protect_both_accounts(model):
    likeness = gallery(p0_p1=3)
    del likeness["p0"]["p1"]
    assert own_thresholds(model, likeness).keys() == {"p0", "p1"}
    assert closest_people(model, likeness, "p1") == ["p0"]


def test_an_account_that_has_not_met_its_own_template_is_left_as_it_is(model):
    likeness = gallery(p0_p1=3)
    del likeness["p0"]["p0"]
    assert own_thresholds(model, likeness).keys() == {"p1"}


@pytest.mark.parametrize(
    ("scores", "own", "named"),
    [([0, 6, 1], 0, 1), ([0, 6, 5.9], 0, None), ([0, 6, 1], 5, None), ([0, 2, 1], 0, None)],
    ids=["clear", "a close second", "under its own threshold", "a stranger"],
)
def test_identification_names_only_a_clear_winner(model, scores, own, named):
    assert model.named(scores, np.maximum([0, own, 0], model.threshold), 3) == named


def test_a_threshold_that_an_earlier_release_raised_stays_for_identification_too(model):
    new_fields = ("strangers_named", "naming_lead")
    stored = {name: value for name, value in model.to_json().items() if name not in new_fields}
    stored |= {"threshold": model.threshold + 1, "unchecked": {"threshold": model.threshold}}
    restored = Calibration.from_json(json.loads(json.dumps(stored)))
    before = replace(model, strangers_named=0.02).identification_threshold(50)
    assert restored.threshold == model.threshold + 1
    assert restored.identification_threshold(50) == pytest.approx(before + 1)
    assert restored.named([9, 9], [0, 0], 50) == 0
