import json
from collections.abc import Mapping
from dataclasses import replace
from functools import cache

import joblib
import numpy as np
import pytest

from core.common.arrays import pack
from core.common.errors import InvalidRequest, NotEnoughPeople
from core.recognition import training
from core.recognition.pipeline import Pipeline
from core.recognition.training import train
from core.recognition.validation import Take
from core.signal.cleaning import clean
from core.signal.sampling import between
from core.signal.simulation import simulate

CHANNELS = ("C3", "C4", "O1", "O2")
PIPELINE = Pipeline(CHANNELS)


@cache
def signal(person, take=0, day=0, seconds=20):
    return clean(simulate(person, seconds, take, day=day, channels=CHANNELS))[0]


def group(takes=lambda i: [Take(signal(i))], size=6):
    return {f"sim-{i:02}": takes(i) for i in range(size)}


@pytest.mark.parametrize(
    ("takes", "span"),
    [
        (lambda i: [Take(signal(i))], "one recording"),
        (lambda i: [Take(signal(i), "a"), Take(signal(i), "b")], "one recording"),
        (lambda i: [Take(signal(i), "a"), Take(signal(i, 1), "a")], "recordings"),
        (lambda i: [Take(signal(i), "a"), Take(signal(i, 1))], "recordings"),
        (lambda i: [Take(signal(i), "a"), Take(signal(i, day=1), "b")], "sessions"),
    ],
    ids=["one", "the same twice", "one label", "one unlabelled", "two labels"],
)
def test_genuine_trials_span_as_much_as_the_recordings_allow(takes, span):
    calibration = train(PIPELINE, group(takes)).calibration
    assert calibration.validation["genuine_trials"] == span
    assert (calibration.validation["n_simulated"] > 0) == (span != "sessions")
    assert ("One day only" in " ".join(calibration.warnings)) == (span != "sessions")


def test_worker_processes_give_the_same_model_whatever_the_order_of_people():
    local = train(PIPELINE, group())
    with joblib.parallel_config("loky", n_jobs=2):
        spread_out = train(PIPELINE, dict(reversed(group().items())))
    assert pack(spread_out.shared_arrays()) == pack(local.shared_arrays())


def test_only_the_chosen_people_are_loaded_and_each_once(monkeypatch):
    loaded = []

    class Lazy(Mapping):
        def __len__(self):
            return 1000

        def __iter__(self):
            return map(str, range(1000))

        def __getitem__(self, name):
            loaded.append(name)
            return [Take(signal(int(name)))]

    monkeypatch.setattr(training, "MAX_BACKGROUND_PEOPLE", 7)
    steps = []
    model = train(PIPELINE, Lazy(), progress=steps.append)
    assert sorted(loaded) == sorted(model.cohort) and len(loaded) == 7
    assert steps == sorted(steps) and steps[-1] == 1


def test_people_without_enough_signal_do_not_count():
    people = group(size=5) | {"erased": [], "brief": [Take(signal(9, seconds=4))]}
    with pytest.raises(NotEnoughPeople, match="found 5"):
        train(PIPELINE, people)


@pytest.mark.parametrize("target_far", [0, 1, float("nan")])
def test_an_impossible_target_is_refused(target_far):
    with pytest.raises(InvalidRequest, match="target_far"):
        train(PIPELINE, group(), target_far)


@pytest.mark.parametrize("method", ["mssvdd", "gmm-map"])
@pytest.mark.parametrize("seconds", [6, 20])
def test_one_person_under_six_names_is_unfit(method, seconds):
    people = group(lambda i: [Take(signal(0, i, seconds=seconds))])
    calibration = train(Pipeline(CHANNELS, method), people, max_far=0.05).calibration
    assert calibration.grade == "unfit"
    json.dumps(calibration.to_json(), allow_nan=False)


@pytest.mark.parametrize(
    "spoil",
    [
        lambda s: between(s, 0, 6),
        lambda s: replace(s, bad_channels=("O1",)),
        lambda s: replace(s, segments=(s.segments[0] - s.segments[0].mean(axis=0),)),
        lambda s: replace(s, segments=tuple(np.array_split(s.segments[0], 37, axis=1))),
    ],
    ids=["tiny", "an electrode dead for all", "average reference", "broken up"],
)
def test_awkward_signal_still_tells_people_apart(spoil):
    people = group(lambda i: [Take(spoil(signal(i)))])
    model = train(PIPELINE, people)
    compare = model.against({n: model.enroll(n, [takes[0].signal]) for n, takes in people.items()})
    assert [compare(model.frames(spoil(signal(i, 1)))).argmax() for i in range(6)] == [*range(6)]


def test_validation_keeps_to_the_kernel_that_the_search_found():
    searched = train(Pipeline(CHANNELS, params={"search": True, "spheres": 1}), group())
    found = {
        name: float(searched.shared_arrays()[f"background/{name}"]) for name in ("gamma", "nu")
    }
    given = train(Pipeline(CHANNELS, params={"spheres": 1, **found}), group())
    assert searched.calibration == given.calibration


def test_those_who_come_back_set_the_threshold_however_many_others_have_one_day(monkeypatch):
    monkeypatch.setattr(training, "CHECKED_PEOPLE", 4)
    returning = dict(list(two_days().items())[:4])
    people = group(size=12) | returning
    model = train(PIPELINE, people, max_far=0.05, enrolled=people, returning=returning)
    stated = model.calibration.validation
    assert (stated["frr_basis"], stated["n_people_with_sessions"]) == ("sessions", 4)
    assert stated["n_impostor"] == 3 * stated["n_genuine"]
    assert "sim-0" not in json.dumps(model.calibration.to_json())


def test_a_day_is_no_trial_against_a_template_that_contains_it():
    people = group(lambda i: [Take(signal(i), "a"), Take(signal(i, day=1), "b")])
    people["sim-05"] = [Take(signal(5), "b")]
    stated = train(PIPELINE, people, enrolled=people).calibration.validation
    assert stated["n_impostor"] == 4 * stated["n_genuine"]


def two_days():
    return group(lambda i: [Take(signal(i), "a"), Take(signal(i, day=1), "b")], size=8)


@cache
def active_model():
    return train(PIPELINE, two_days())


def test_only_a_clearly_weaker_model_is_called_worse_than_its_rival():
    people, active = two_days(), active_model()
    weak = train(
        Pipeline(CHANNELS, "mssvdd", "psd", {"normalisation": "none"}), people, active=active
    )
    assert weak.worse_than_active.startswith("On the same trials of 8 people")
    assert train(PIPELINE, people, active=weak).worse_than_active is None
    assert train(PIPELINE, people, active=active).worse_than_active is None


def test_a_model_trained_on_a_day_under_the_wrong_names_is_held():
    shuffled = group(lambda i: [Take(signal(i), "a"), Take(signal((i + 1) % 8, day=1), "b")], 8)
    assert "wrong names" in train(PIPELINE, shuffled, active=active_model()).worse_than_active
