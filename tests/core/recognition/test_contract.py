"""What every feature set must do with every served method."""

from functools import cache

import numpy as np
import pytest

from core.common.arrays import pack, unpack
from core.recognition.catalogue import FEATURE_SETS, METHODS
from core.recognition.model import Model
from core.recognition.pipeline import Pipeline
from core.recognition.training import train
from core.recognition.validation import Take
from core.signal.cleaning import clean
from core.signal.simulation import simulate

CHANNELS = ("C3", "C4", "Cz", "P3", "P4", "Pz")
PEOPLE = [f"sim-{i:02}" for i in range(6)]


@cache
def signal(person, seconds, take=0):
    return clean(simulate(person, seconds, take, channels=CHANNELS))[0]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("features", FEATURE_SETS)
def test_a_stored_model_recognises_people_and_scores_each_claim_on_its_own(features, method):
    people = {name: [Take(signal(i, 20))] for i, name in enumerate(PEOPLE)}
    trained = train(Pipeline(CHANNELS, method, features), people)
    cohort = {name: unpack(pack(entry)) for name, entry in trained.cohort.items()}
    model = Model.restore(unpack(pack(trained.shared_arrays())), cohort)
    stored = {name: pack(model.enroll(name, [people[name][0].signal])) for name in PEOPLE}
    templates = {name: unpack(data) for name, data in stored.items()}
    probes = [model.frames(signal(i, 10, take=1)) for i in range(6)]
    scores = np.array([model.against(templates)(probe) for probe in probes])

    assert (scores.argmax(axis=1) == np.arange(6)).sum() >= 4
    np.testing.assert_allclose(trained.against(templates)(probes[0]), scores[0], atol=1e-4)
    alone = model.against({"sim-03": templates["sim-03"]})(probes[0])
    np.testing.assert_allclose(alone, scores[0, 3:4], atol=1e-3)
    assert np.isfinite(model.against(templates)(model.frames(signal(0, 3, take=2)))).all()
    assert all(len(data) < 100_000 and b"sim-" not in data for data in stored.values())
    assert model.calibration == trained.calibration
    assert model.index_vector(templates["sim-00"]).shape == model.query_vector(probes[0]).shape
