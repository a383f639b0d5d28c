import pytest

from core.evaluation.experiment import Experiment
from core.evaluation.live import live_result, play_captures
from core.evaluation.protocol import load_protocol
from core.recognition.live import rule
from core.recognition.pipeline import Pipeline
from tests.protocols import simulated, simulated_rows, write_protocol


@pytest.fixture(scope="module")
def measure(tmp_path_factory):
    """Person 0 gives two captures and starts with 2 flat seconds; person 1 gives 16 s."""
    rows = simulated_rows(enrolled=2)
    rows["0-probe.edf"][0] = long = simulated(0, 48, take=1)
    long.samples[:, : round(2 * long.sfreq)] = 0
    experiment = Experiment(load_protocol(write_protocol(tmp_path_factory.mktemp("live"), rows)))
    accounts = experiment.enroll(experiment.train(Pipeline(experiment.channels)))
    return lambda: live_result(play_captures(experiment.corpus, accounts))


def test_every_capture_claims_every_person(measure):
    result = measure()
    assert (result.n_genuine, result.n_impostor, result.far, result.frr) == (3, 3, 0, 0)
    assert 3 < result.mean_seconds < 10


def test_pauses_count_as_time_and_a_short_recording_is_reported(measure, monkeypatch):
    monkeypatch.setattr(rule, "_ACCEPT_MARGIN", 1e9)
    monkeypatch.setattr(rule, "_REJECT_MARGIN", 1e9)
    result = measure()
    assert (result.undecided, result.far, result.frr) == (2, 0, 0)
    assert result.mean_seconds == pytest.approx((32 + 30 + 16) / 3)
