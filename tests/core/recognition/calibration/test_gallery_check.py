import json
from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest

from core.recognition.calibration.calibrate import calibrate
from core.recognition.calibration.gallery import allow_for_neighbours, check_gallery
from core.recognition.calibration.result import Calibration
from tests.core.recognition.calibration.normal_scores import SESSIONS, trials


@pytest.fixture(scope="module")
def validated():
    return calibrate(trials(4), SESSIONS, None, max_far=0.05)


def gallery(mean=0.0, size=12):
    random = np.random.default_rng(1)
    names = [f"person-{i}" for i in range(size)]
    return {pair: random.normal(mean, 1, 8) for pair in permutations(names, 2)}


def accepted(scores, calibration):
    return np.mean(np.concatenate(list(scores.values())) >= calibration.threshold)


def test_people_who_are_no_more_alike_than_validated_change_nothing(validated):
    check = check_gallery(validated, gallery(-0.5))
    assert check.calibration.threshold == validated.threshold
    assert check.calibration.warnings == validated.warnings
    assert (check.calibration.grade, check.easily_matched) == ("measured", ())


def test_people_who_resemble_each_other_raise_the_threshold_and_the_cost_is_stated(validated):
    scores = gallery(1.5)
    checked = check_gallery(validated, scores).calibration
    stated = checked.validation
    assert accepted(scores, validated) > 0.15
    assert accepted(scores, checked) <= stated["far"] <= validated.validation["far"]
    genuine = trials(4).scores[trials(4).owner == trials(4).claimed]
    assert stated["frr"] == pytest.approx(np.mean(genuine < checked.threshold), abs=0.02)
    assert stated["frr_interval"][0] < stated["frr"] < stated["frr_interval"][1]
    assert "threshold was raised" in checked.warnings[-1]
    assert checked.grade == "unproven"
    assert checked.identification_threshold(50) > validated.identification_threshold(50) + 1


def test_a_threshold_that_must_rise_above_the_genuine_scores_is_unfit(validated):
    assert check_gallery(validated, gallery(3)).calibration.grade == "unfit"


def test_a_stored_check_is_undone_when_those_people_have_gone_and_never_named_them(validated):
    stored = json.dumps(check_gallery(validated, gallery(1.5)).calibration.to_json())
    assert "person-" not in stored
    assert check_gallery(Calibration.from_json(json.loads(stored)), {}).calibration == validated


def test_what_validation_found_among_the_enrolled_outlasts_later_checks(validated):
    allowed = allow_for_neighbours(validated, gallery(1.5))
    later = check_gallery(allowed, gallery(-0.5)).calibration
    assert later.threshold == allowed.threshold > validated.threshold
    assert later.validation["gallery"]["raised"]


def test_the_person_whom_others_match_is_named(validated):
    scores = {pair: s + 2.5 * (pair[1] == "person-3") for pair, s in gallery(-0.5).items()}
    assert check_gallery(validated, scores).easily_matched == ("person-3",)


def test_one_person_under_two_names_is_named_and_shuts_no_one_out(validated):
    scores = gallery(-1.5, size=3) | {("person-0", "person-2"): np.full(8, 12.0)}
    check = check_gallery(validated, scores)
    assert check.calibration.threshold == validated.threshold
    assert check.easily_matched == check.doubles == ("person-0", "person-2")
    assert check.calibration.warnings[-1].startswith("Enrolled twice")


def test_nor_does_one_person_under_four_names(validated):
    check = check_gallery(validated, gallery(-0.5) | gallery(8, size=4))
    assert check.calibration.threshold == validated.threshold
    assert check.easily_matched[:4] == tuple(f"person-{i}" for i in range(4))


def test_a_whole_room_that_matches_so_is_not_taken_for_doubles(validated):
    assert check_gallery(validated, gallery(12, size=4)).calibration.threshold > 12


@pytest.mark.parametrize(("size", "raised"), [(4, True), (12, False)])
def test_few_people_just_under_the_threshold_are_given_an_allowance(validated, size, raised):
    scores = dict.fromkeys(gallery(size=size), np.full(8, validated.threshold - 0.1))
    assert (check_gallery(validated, scores).calibration.threshold > validated.threshold) == raised


def test_a_model_from_before_the_check_keeps_its_threshold_and_is_restated(validated):
    figures = {name: value for name, value in validated.validation.items() if name != "max_far"}
    checked = check_gallery(replace(validated, validation=figures), gallery(1.5)).calibration
    assert checked.threshold == validated.threshold
    assert checked.validation["far"] > 0.15
    assert checked.grade == "unfit"
