import numpy as np

from core.recognition.pipeline import Pipeline
from core.recognition.training import train
from core.recognition.validation import Take
from core.signal.cleaning import assess, clean
from core.signal.simulation import CHANNELS, simulate


def test_a_take_repeats_exactly_and_another_is_fresh():
    first = simulate(3, 5).samples
    np.testing.assert_array_equal(first, simulate(3, 5).samples)
    for other in (simulate(3, 5, take=1), simulate(3, 5, day=1), simulate(4, 5)):
        assert abs(np.corrcoef(np.diff(first[0]), np.diff(other.samples[0]))[0, 1]) < 0.2


def test_rate_and_channels_do_not_change_the_signal():
    other = simulate(3, 4.5, channels=["O2", "Cz", "F3"], sfreq=320.0)
    np.testing.assert_allclose(other.samples[[2, 0], ::2], simulate(3, 4.5).samples[[0, 7]])


def test_simulated_people_pass_the_quality_check():
    assert [assess(simulate(person, 3)).warnings for person in range(40)] == [()] * 40


def test_simulated_people_are_told_apart_on_another_day():
    signals = {f"sim-{person}": clean(simulate(person, 30))[0] for person in range(6)}
    model = train(Pipeline(CHANNELS), {name: [Take(signal)] for name, signal in signals.items()})
    compare = model.against({name: model.enroll(name, [s]) for name, s in signals.items()})
    probes = [clean(simulate(person, 5, day=1, sfreq=250.0))[0] for person in range(6)]
    assert [compare(model.frames(probe)).argmax() for probe in probes] == list(range(6))
