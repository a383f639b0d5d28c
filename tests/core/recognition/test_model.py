from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from core.common.arrays import pack
from core.common.errors import InvalidRequest
from core.recognition.model import Model
from core.recognition.pipeline import Pipeline
from core.recognition.training import train
from core.recognition.validation import Take
from core.signal.clean_signal import CleanSignal
from core.signal.cleaning import clean
from core.signal.simulation import CHANNELS, simulate

BACKGROUND, LATER, STRANGERS = range(6), range(6, 9), range(9, 30)
ENROLLED = [*BACKGROUND, *LATER]


@cache
def signal(person, seconds=30, take=0, day=0):
    return clean(simulate(person, seconds, take, day=day))[0]


@pytest.fixture(scope="module")
def model():
    return train(Pipeline(CHANNELS), {str(i): [Take(signal(i))] for i in BACKGROUND})


@pytest.fixture(scope="module")
def templates(model):
    return {str(i): model.enroll(str(i), [signal(i)]) for i in ENROLLED}


def accepted_as(model, templates, probe):
    scores = model.against(templates)(model.frames(probe))
    return np.flatnonzero(scores >= model.calibration.threshold).tolist()


@pytest.mark.parametrize("seconds", [3, 30])
def test_the_first_threshold_holds_for_everyone_on_another_day(model, templates, seconds):
    for person in ENROLLED:
        assert accepted_as(model, templates, signal(person, seconds, day=1)) == [person]


def test_strangers_are_rejected_by_a_model_of_six_people(model, templates):
    accepts = sum(len(accepted_as(model, templates, signal(i, 5))) for i in STRANGERS)
    assert accepts <= 0.02 * len(STRANGERS) * len(ENROLLED)


def test_signal_far_from_everyone_gets_the_lowest_score(model, templates):
    random = np.random.default_rng(0)
    sines = np.sin(np.outer(random.uniform(0.2, 1.5, 8), np.arange(800)))
    for samples in (sines, np.tile(random.normal(size=800), (8, 1)), np.zeros((8, 800))):
        frames = model.frames(CleanSignal((10 * samples.astype(np.float32),), CHANNELS))
        assert model.against(templates)(frames).max() <= model.calibration.no_match
    assert model.calibration.no_match < model.calibration.threshold


def test_a_bad_electrode_of_many_neither_locks_out_nor_lets_in():
    channels = (*CHANNELS, "Fp1", "Fp2", "T7", "T8", "Cz", "Pz")
    enrolled, probes = (
        [clean(simulate(i, seconds, channels=channels))[0] for i in BACKGROUND]
        for seconds in (30, 5)
    )
    model = train(Pipeline(channels), {str(i): [Take(s)] for i, s in enumerate(enrolled)})
    for in_enrollment, in_probe in [((), ("P4",)), (("P4",), ()), (("P4",), ("P4",))]:
        lame = [replace(whole, bad_channels=in_enrollment) for whole in enrolled]
        templates = {str(i): model.enroll(str(i), [one]) for i, one in enumerate(lame)}
        for person, probe in enumerate(probes):
            assert accepted_as(model, templates, replace(probe, bad_channels=in_probe)) == [person]


@pytest.mark.parametrize("kept", [[], ["0"], ["3", "1"]])
def test_a_model_still_decides_when_its_cohort_is_erased(model, kept):
    reduced = Model.restore(model.shared_arrays(), {name: model.cohort[name] for name in kept})
    templates = {str(i): reduced.enroll(str(i), [signal(i)]) for i in BACKGROUND}
    assert accepted_as(reduced, templates, signal(0, 5, take=1)) == [0]


def test_the_index_ranks_the_right_person_first(model, templates):
    index = np.stack([model.index_vector(template) for template in templates.values()])
    assert index.shape == (len(ENROLLED), 192) and index.dtype == np.float32
    for person in ENROLLED:
        assert (index @ model.query_vector(model.frames(signal(person, 5, 1)))).argmax() == person


def test_a_template_stays_small_however_much_is_enrolled(model):
    assert len(pack(model.enroll("0", [signal(0)] * 200))) < 80_000


def test_a_model_from_a_later_release_is_refused(model):
    with pytest.raises(InvalidRequest, match="newer eegauth"):
        Model.restore(model.shared_arrays() | {"version": np.array(99)}, {})
