"""Every published method and feature set, from training to scores, on simulated people."""

from functools import cache

import numpy as np
import pytest

from core.common.arrays import pack, unpack
from core.common.errors import InvalidRequest
from core.common.metrics import eer
from core.evaluation.comparison import ComparedPipeline
from core.recognition.model import Model
from core.recognition.training import train
from core.recognition.validation import Take
from core.signal.cleaning import clean
from core.signal.simulation import simulate

CHANNELS = ("C3", "C4", "O1", "O2")
PUBLISHED = ["psd", "psd-ar", "speech", "brainprint"]
PAIRS = [
    *((method, features) for method in ("mssvdd", "gmm-map") for features in PUBLISHED),
    *(
        (method, features)
        for method in ("gmm", "svm", "mlp", "gmdh")
        for features in ("", "filterbank")
    ),
    ("connectotype", ""),
]


@cache
def signal(person, seconds, take):
    return clean(simulate(person, seconds, take, channels=CHANNELS))[0]


@pytest.mark.parametrize(("method", "features"), PAIRS)
def test_a_stored_model_recognises_simulated_people_from_three_seconds(method, features):
    people = {f"sim-{i}": [Take(signal(i, 30, 0))] for i in range(6)}
    trained = train(ComparedPipeline(CHANNELS, method, features), people)
    cohort = {name: unpack(pack(arrays)) for name, arrays in trained.cohort.items()}
    model = Model.restore(
        unpack(pack(trained.shared_arrays())),
        cohort,
        ComparedPipeline.from_json(trained.pipeline.to_json()),
    )
    compare = model.against(
        {name: unpack(pack(model.enroll(name, [take.signal]))) for name, (take,) in people.items()}
    )
    scores = np.array(
        [[compare(model.frames(signal(i, 3, t))) for i in range(6)] for t in (1, 2, 3)]
    )
    assert np.mean(scores.argmax(axis=2) == np.arange(6)) >= 0.5
    own = np.eye(6, dtype=bool)
    assert eer(scores[:, own].ravel(), scores[:, ~own].ravel()) < 0.4


@pytest.mark.parametrize(
    ("method", "features", "name", "value"),
    [
        ("mssvdd", "psd", "frames_per_second", 10_000),
        ("mssvdd", "psd-ar", "ar_order", 160),
        ("mssvdd", "speech", "step_seconds", 0),
        ("mssvdd", "brainprint", "window_seconds", "nan"),
        ("gmm", "", "gaussians", 10**9),
        ("svm", "", "cost", -1),
        ("mlp", "", "hidden_neurons", 10**9),
        ("gmdh", "", "neurons", 1),
    ],
)
def test_absurd_parameters_are_refused(method, features, name, value):
    with pytest.raises(InvalidRequest, match=f"{name} must be"):
        ComparedPipeline(CHANNELS, method, features, {name: value})
