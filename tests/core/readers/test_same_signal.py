"""How a signal is packaged must not change the decision about it."""

from dataclasses import replace

import pytest
from scipy.signal import resample_poly

from core.pipeline import Pipeline
from core.readers import read_recording
from core.simulation import simulate
from core.training import Take, train
from tests.lab_files import WRITERS

GENUINE, IMPOSTOR = 20, 21


def resampled(recording, sfreq):
    samples = resample_poly(recording.samples, sfreq, int(recording.sfreq), axis=1, padtype="line")
    return replace(recording, samples=samples, sfreq=float(sfreq))


def reversed_order(recording):
    return replace(recording, samples=recording.samples[::-1], channels=recording.channels[::-1])


PACKAGINGS = WRITERS | {
    "edf at 128 Hz": lambda recording: WRITERS["edf"](resampled(recording, 128)),
    "csv at 250 Hz": lambda recording: WRITERS["csv"](resampled(recording, 250)),
    "fif at 1000 Hz": lambda recording: WRITERS["fif"](resampled(recording, 1000)),
    "bdf in another order": lambda recording: WRITERS["bdf"](reversed_order(recording)),
}


@pytest.fixture(scope="module")
def verifier():
    """The threshold, and the score of a recording against one enrolled simulated person."""
    pipeline = Pipeline(simulate(0, 1).channels)

    def prepared(person, take):
        return pipeline.prepare(simulate(person, 30, take))[0]

    people = {f"sim-{p}": [Take(prepared(p, take), None) for take in (0, 1)] for p in range(9)}
    model = train(pipeline, people)
    claim = model.against({"claimed": model.enroll("claimed", [prepared(GENUINE, 0)])})

    def score(recording):
        return float(claim(model.frames(pipeline.prepare(recording)[0]))[0])

    return model.calibration.threshold, score


@pytest.mark.parametrize("packaging", PACKAGINGS)
def test_same_decision_and_nearly_the_same_score(verifier, packaging):
    threshold, score = verifier
    probes = [simulate(person, 5, take=2) for person in (GENUINE, IMPOSTOR)]
    direct = [score(probe) for probe in probes]
    packaged = [score(read_recording(PACKAGINGS[packaging](probe))) for probe in probes]
    assert [value >= threshold for value in packaged] == [True, False]
    assert packaged == pytest.approx(direct, abs=0.02 * (direct[0] - direct[1]))
