"""How a signal is packaged must not change the decision about it."""

import csv
from dataclasses import replace

import pytest
from scipy.signal import resample_poly

from core.readers.common.devices import DEVICES
from core.readers.reading import read_path, read_recording
from core.recognition.pipeline import Pipeline
from core.recognition.training import train
from core.recognition.validation import Take
from core.signal.cleaning import clean
from core.signal.simulation import simulate
from tests.lab_files import WRITERS

GENUINE, IMPOSTOR = 20, 21
EPOC = DEVICES["emotiv"].wiring(14)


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


def simulated_people(request):
    return lambda person, take: simulate(person, 30, take)


def real_people(request):
    """Background people only, whose files no protocol uses as probes."""
    folder = request.getfixturevalue("real_data")
    with (folder / "eegmmidb.csv").open() as protocol:
        rows = [row for row in csv.DictReader(protocol) if row["role"] == "background"]
    paths = list({row["person"]: folder / row["path"] for row in rows}.values())

    def half_a_minute(person, take):
        recording = read_path(paths[person])
        samples = recording.samples[[recording.channels.index(site) for site in EPOC]]
        return replace(recording, samples=samples[:, 4800 * take :][:, :4800], channels=EPOC)

    return half_a_minute


@pytest.fixture(scope="module", params=[simulated_people, real_people])
def claim(request):
    """A genuine and an impostor probe, the function that scores them, and the threshold."""
    recording_of = request.param(request)
    pipeline = Pipeline(recording_of(0, 0).channels)

    def prepared(person, take):
        return clean(recording_of(person, take), pipeline.channels)[0]

    model = train(
        pipeline, {f"p{p}": [Take(prepared(p, t), None) for t in (0, 1)] for p in range(9)}
    )
    compare = model.against({"claimed": model.enroll("claimed", [prepared(GENUINE, 0)])})

    def score(recording):
        return float(compare(model.frames(clean(recording, pipeline.channels)[0]))[0])

    later = (recording_of(person, 1) for person in (GENUINE, IMPOSTOR))
    probes = [replace(recording, samples=recording.samples[:, :800]) for recording in later]
    return probes, score, model.calibration.threshold


@pytest.mark.parametrize("packaging", PACKAGINGS)
def test_same_decision_and_nearly_the_same_score(claim, packaging):
    probes, score, threshold = claim
    direct = [score(probe) for probe in probes]
    packaged = [score(read_recording(PACKAGINGS[packaging](probe))) for probe in probes]
    assert [value >= threshold for value in packaged] == [True, False]
    assert packaged == pytest.approx(direct, abs=0.02 * (direct[0] - direct[1]))
