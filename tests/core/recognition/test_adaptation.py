import numpy as np
import pytest

from core.recognition.adaptation import MAX_PROBES, adapted_template, excerpt, should_adapt
from core.recognition.pipeline import Pipeline
from core.recognition.training import train
from core.recognition.validation import Take
from core.signal.cleaning import clean
from core.signal.simulation import CHANNELS, simulate


def signal(person, seconds, take=0, day=0):
    return clean(simulate(person, seconds, take, day=day))[0]


@pytest.fixture(scope="module")
def model():
    return train(Pipeline(CHANNELS), {f"sim-{n}": [Take(signal(n, 30))] for n in range(1, 9)})


def score(model, template, probe):
    return model.against({"sim-0": template})(model.frames(probe))[0]


def assert_same(template, other):
    for name, values in template.items():
        np.testing.assert_array_equal(values, other[name])


def test_a_template_learns_the_new_day_and_still_knows_the_first(model):
    enrollment = [signal(0, 30)]
    probes = [signal(0, 5, take, day=1) for take in range(6)]
    enrolled = model.enroll("sim-0", enrollment)
    adapted = adapted_template(model, "sim-0", enrollment, probes)
    later = [signal(0, 5, take, day=1) for take in range(10, 16)]
    assert sum(score(model, adapted, p) - score(model, enrolled, p) for p in later) > 0
    assert score(model, adapted, signal(0, 5, 1)) >= model.calibration.threshold


def test_only_what_the_enrollment_accepts_with_room_to_spare_is_learned(model):
    threshold = model.calibration.threshold
    assert should_adapt(model, threshold + 100, threshold + 100)
    assert not should_adapt(model, threshold, threshold + 100)
    assert not should_adapt(model, threshold + 100, threshold - 1)


def test_without_its_probes_a_template_is_the_enrolled_one(model):
    enrollment = [signal(0, 30)]
    assert_same(adapted_template(model, "sim-0", enrollment, []), model.enroll("sim-0", enrollment))


def test_only_the_newest_probes_count(model):
    enrollment, newest = [signal(0, 30)], [signal(0, 5, take) for take in range(MAX_PROBES)]
    assert_same(
        adapted_template(model, "sim-0", enrollment, [signal(20, 5), *newest]),
        adapted_template(model, "sim-0", enrollment, newest),
    )


def test_probes_never_outweigh_the_enrollment(model):
    probes = [signal(20, 10, take) for take in range(MAX_PROBES)]
    poisoned = adapted_template(model, "sim-0", [signal(0, 30)], probes)
    assert score(model, poisoned, signal(0, 5, 1)) >= model.calibration.threshold


def test_little_is_kept_of_a_long_probe():
    assert excerpt(signal(0, 60)).seconds == 10
