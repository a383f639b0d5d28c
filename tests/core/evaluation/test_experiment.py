from dataclasses import replace

import numpy as np
import pytest
from joblib import parallel_config

from core.common.errors import InvalidRequest, UnreadableRecording
from core.evaluation import corpus
from core.evaluation.caveats import protocol_warnings
from core.evaluation.experiment import Experiment
from core.evaluation.protocol import load_protocol
from core.evaluation.summary import summarise
from core.readers.reading import read_path
from core.recognition.pipeline import Pipeline
from core.recognition.training import train
from core.recognition.validation import Take
from core.signal.cleaning import clean
from core.signal.simulation import simulate
from tests.protocols import CHANNELS, simulated, simulated_rows, write_protocol

PIPELINE = Pipeline(CHANNELS)


def prepared(folder, rows, channels=None):
    return Experiment(load_protocol(write_protocol(folder, rows)), channels)


def flat(seconds):
    recording = simulated(0, seconds)
    return replace(recording, samples=np.zeros_like(recording.samples))


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("protocol")


@pytest.fixture(scope="module")
def experiment(folder):
    return prepared(folder, simulated_rows())


@pytest.fixture(scope="module")
def model(experiment):
    return experiment.train(PIPELINE)


@pytest.fixture(scope="module")
def evaluation(experiment, model):
    return experiment.measure(model, 5)


def test_a_score_is_what_the_model_gives_that_probe_sent_alone(folder, evaluation):
    def cleaned(name):
        return clean(read_path(folder / name), PIPELINE.channels)[0]

    people = {f"sim-{n}": [Take(cleaned(f"{n}.edf"), "a")] for n in range(100, 106)}
    model = train(PIPELINE, people, max_far=0.05)
    compare = model.against({"sim-2": model.enroll("sim-2", [cleaned("2-enroll.edf")])})
    whole = read_path(folder / "1-probe.edf")
    probe = clean(replace(whole, samples=whole.samples[:, 800:1600]), PIPELINE.channels)[0]

    scores = evaluation.scores
    assert scores.matrix.shape == (9, 3)
    assert scores.probes[4] == "1-probe.edf#2"
    assert scores.matrix[4, 2] == pytest.approx(compare(model.frames(probe))[0], abs=1e-4)
    assert evaluation.calibration.threshold == model.calibration.threshold


def test_other_probes_change_neither_the_threshold_nor_a_score(tmp_path, evaluation):
    rows = simulated_rows()
    rows["1-probe.edf"][0] = simulated(77, 40)
    del rows["2-probe.edf"]
    changed = prepared(tmp_path, rows).run(PIPELINE)
    assert changed.calibration.threshold == evaluation.calibration.threshold
    assert np.array_equal(changed.scores.matrix[:3], evaluation.scores.matrix[:3])


def test_worker_processes_and_a_full_cache_give_the_same_scores(
    experiment, model, evaluation, monkeypatch
):
    monkeypatch.setattr(corpus, "CACHE_BYTES", 0)
    with parallel_config("loky", n_jobs=2):
        again = Experiment(experiment.protocol).measure(model, 5)
    assert again.scores.matrix == pytest.approx(evaluation.scores.matrix, abs=1e-5)


def test_refusals_failed_enrollments_and_strangers_are_all_reported(tmp_path, model):
    rows = simulated_rows()
    rows["0-enroll.edf"][0] = flat(30)
    rows["1-enroll.edf"][0] = simulated(1, 20)
    rows["2-probe.edf"][0].samples[:, :800] = 0
    rows["stranger.edf"] = [simulated(50, 10), "sim-50", "b", "probe"]
    rows["brief.edf"] = [simulated(2, 4, take=2), "sim-2", "a", "probe"]
    summary = summarise(prepared(tmp_path, rows).measure(model, 5))

    assert [(r["name"], r["code"]) for r in summary["refused"]] == [
        ("0-enroll.edf", "poor_quality"),
        ("2-probe.edf#1", "poor_quality"),
    ]
    assert summary["failure_to_acquire"] == 1 / 11
    assert summary["failure_to_enroll"] == pytest.approx(1 / 3)
    assert (summary["n_genuine"], summary["n_impostor"], summary["n_strangers"]) == (5, 15, 2)
    assert summary["shares_session_label"]
    warnings = " ".join(summary["warnings"])
    assert "same session as the enrollment for sim-2." in warnings
    assert "Could not enroll sim-0;" in warnings
    assert "would ask for more: sim-1." in warnings
    assert "Too short for one probe: brief.edf." in warnings


def test_differing_session_labels_are_not_taken_for_different_days(evaluation):
    assert not summarise(evaluation)["shares_session_label"]
    assert "do not prove different days" in evaluation.warnings[0]


def test_without_background_rows_the_enrolled_people_train_the_model(tmp_path):
    evaluation = prepared(tmp_path, simulated_rows(background=0, enrolled=6)).run(PIPELINE)
    assert evaluation.calibration.validation["n_people"] == 6
    assert any("trained on the enrolled people" in warning for warning in evaluation.warnings)


@pytest.mark.parametrize(
    ("background", "stranger", "warned"), [(0, False, True), (0, True, False), (6, False, False)]
)
def test_a_protocol_with_no_stranger_to_the_model_says_so(tmp_path, background, stranger, warned):
    rows = simulated_rows(background)
    if stranger:
        rows["stranger.edf"] = [simulated(50, 5), "sim-50", "b", "probe"]
    warnings = protocol_warnings(load_protocol(write_protocol(tmp_path, rows)))
    assert any("stranger to the model" in warning for warning in warnings) == warned


def test_what_the_readers_doubt_is_passed_on_with_the_file(tmp_path, model):
    protocol = load_protocol(write_protocol(tmp_path, simulated_rows()))
    file = tmp_path / "1-probe.edf"
    file.write_bytes(file.read_bytes()[:-100])
    [doubt] = read_path(file).warnings
    assert f"Reading 1-probe.edf: {doubt}" in Experiment(protocol).measure(model, 5).warnings


@pytest.mark.parametrize("source", ["0-enroll.edf", "1-enroll.edf", "103.edf"])
def test_a_probe_cut_from_anyones_training_signal_is_refused(tmp_path, source):
    rows = simulated_rows()
    rows["0-probe.edf"][0] = replace(rows[source][0], samples=rows[source][0].samples[:, 333:1133])
    with pytest.raises(InvalidRequest, match=f"0-probe.edf repeats signal of the .* {source}"):
        prepared(tmp_path, rows)


def test_one_file_in_two_roles_is_refused_even_if_it_is_flat(tmp_path):
    rows = simulated_rows()
    rows["0-enroll.edf"][0] = flat(30)
    rows["./0-enroll.edf"] = [flat(30), "sim-0", "b", "probe"]
    with pytest.raises(InvalidRequest, match="repeats signal"):
        prepared(tmp_path, rows)


def test_the_layout_is_what_the_training_files_share_and_no_probe_shrinks_it(tmp_path):
    rows = simulated_rows()
    rows["100.edf"][0] = simulate(100, 30, channels=(*CHANNELS, "Fz"))
    rows["0-probe.edf"][0] = simulate(0, 16, 1, channels=CHANNELS[:2])
    assert prepared(tmp_path, rows).channels == CHANNELS


def test_a_channel_that_no_file_has_is_named(experiment):
    with pytest.raises(InvalidRequest, match=r"No background recording is usable.*Pz"):
        Experiment(experiment.protocol, ["C3", "Pz"])


def test_an_unreadable_file_is_named_before_training(tmp_path):
    protocol = load_protocol(write_protocol(tmp_path, simulated_rows()))
    (tmp_path / "2-probe.edf").write_bytes(b"")
    with pytest.raises(UnreadableRecording, match=r"^2-probe\.edf: "):
        Experiment(protocol)


def test_probes_longer_than_every_file_are_explained(experiment, model):
    with pytest.raises(InvalidRequest, match="lower --probe-seconds"):
        experiment.measure(model, 20)


def test_a_recording_that_is_filed_twice_is_left_out_and_listed(tmp_path):
    rows = simulated_rows()
    rows["again.edf"] = list(rows["1-enroll.edf"])
    experiment = prepared(tmp_path, rows)
    assert [(m.recording, m.kind) for m in experiment.left_out] == [("again.edf", "duplicate")]
    assert [take.id for take in experiment.enrolled["sim-1"]] == ["1-enroll.edf"]
