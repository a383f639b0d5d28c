from pathlib import Path

import numpy as np
import pytest

from core.evaluation.comparison import ComparedPipeline
from core.evaluation.experiment import Evaluation
from core.evaluation.protocol import Protocol, Row
from core.evaluation.scores import Scores
from core.evaluation.summary import summarise
from core.recognition.calibration.result import Calibration


class Stated(Calibration):
    grade, verdict = "unproven", ""

    def identification_threshold(self, n_people):
        return n_people + 1.0


CALIBRATION = Stated(2.0, {"target_far": None, "max_far": None}, (), 0, 0, (0, 1))
#                 claimed: a  b  c
PROBES = [
    ("a", [5, 0, 1]),  # identified
    ("a", [3, 0, 0]),  # first, but under the identification threshold of 4
    ("b", [6, 1, 0]),  # taken for a
    ("c", [0, 3, 3]),  # a tie
]


def summary_of(probes, method="mssvdd", thresholds=(2.0, 2.0, 2.0)):
    people, matrix = map(np.array, zip(*probes, strict=True))
    scores = Scores(
        people, people, np.array(list("abc")), matrix.astype(float), np.array(thresholds)
    )
    protocol = Protocol("p", Path(), tuple(Row(Path(n), n, "1", "enroll") for n in "abc"))
    return summarise(
        Evaluation(protocol, ComparedPipeline(("Cz",), method), CALIBRATION, 5, scores, (), ())
    )


def test_rates_match_a_count_by_hand():
    summary = summary_of(PROBES)
    assert (summary["n_genuine"], summary["n_impostor"]) == (4, 8)
    assert (summary["far"], summary["frr"], summary["hter"]) == (2 / 8, 1 / 4, 1 / 4)
    assert summary["frr_at_far_1_percent"] == 1
    assert summary["rank1"] == 2 / 4


def test_each_account_is_judged_at_its_own_threshold():
    summary = summary_of(PROBES, thresholds=(7.0, 2.0, 2.0))
    assert (summary["far"], summary["frr"]) == (1 / 8, 3 / 4)
    assert (summary["open_set"]["identified"], summary["open_set"]["misidentified"]) == (0, 0)
    assert {p["person"]: p["threshold"] for p in summary["people"]} == {"a": 7, "b": 2, "c": 2}


def test_people_are_listed_hardest_first():
    people = summary_of(PROBES)["people"]
    assert [(p["person"], p["frr"], p["far"], p["rank1"]) for p in people] == [
        ("b", 1, pytest.approx(1 / 3), 0),
        ("a", 0, 1 / 2, 1),
        ("c", 0, 0, 0),
    ]


def test_probes_of_people_who_are_not_enrolled_are_the_strangers():
    summary = summary_of([*PROBES, ("x", [4, 0, 0]), ("x", [3, 0, 0]), ("y", [0, 0, 0])])
    open_set = summary["open_set"]
    assert (summary["n_genuine"], summary["n_impostor"], summary["rank1"]) == (4, 17, 2 / 4)
    assert (open_set["identified"], open_set["misidentified"]) == (1 / 4, 1 / 4)
    assert (open_set["strangers"], open_set["strangers_named"]) == ("not enrolled", 1 / 3)


def test_without_strangers_each_probe_meets_a_gallery_that_lacks_its_person():
    open_set = summary_of(PROBES)["open_set"]
    assert (open_set["strangers"], open_set["strangers_named"]) == ("own template withheld", 2 / 4)


def test_a_classifier_cannot_pretend_that_it_never_saw_someone():
    assert summary_of(PROBES, "svm")["open_set"] is None
