import pytest

from core.common.errors import InvalidRequest
from core.evaluation import wording
from core.evaluation.experiment import Experiment
from core.evaluation.in_service import rounds
from core.evaluation.protocol import load_protocol
from core.evaluation.summary import summarise
from core.recognition.pipeline import Pipeline
from core.signal.simulation import simulate
from tests.files import edf_bytes
from tests.protocols import CHANNELS, write_protocol


def protocol_of(folder, labels=("1", "10", "2")):
    """Six people's three days, but for the last person's last, and a stranger's first two."""
    rows = {}
    for n in range(7):
        for day, label in enumerate(labels[: 2 if n >= 5 else 3]):
            role = "probe" if day or n == 6 else "enroll"
            signal = simulate(n, 10 if day else 30, day=day, channels=CHANNELS)
            rows[f"{n}-{day}.edf"] = [signal, f"sim-{n}", label, role]
    return load_protocol(write_protocol(folder, rows))


@pytest.mark.parametrize(
    ("labels", "first"), [(("1", "10", "2"), "2"), (("mon", "wed", "fri"), "wed")]
)
def test_a_day_is_scored_before_it_is_enrolled_and_strangers_never_are(tmp_path, labels, first):
    protocol = protocol_of(tmp_path, labels)
    one, two = rounds(protocol, protocol.people("enroll"))
    assert {row.session for row in one.with_role("probe") if row.person == "sim-0"} == {first}
    for day in (one, two):
        enrolled = {row.path for row in day.with_role("enroll")}
        assert not enrolled & {row.path for row in day.with_role("probe")}
    assert enrolled > {row.path for row in one.with_role("probe") if row.person != "sim-6"}
    assert "sim-6" not in two.people("enroll")


def test_each_round_stands_beside_what_its_model_stated(tmp_path):
    experiment = Experiment(protocol_of(tmp_path))
    summary = summarise(experiment.run(Pipeline(CHANNELS), live=True, in_service=True))
    first, second = summary["days"]
    assert [(day["days_enrolled"], day["n_genuine"]) for day in (first, second)] == [(1, 6), (2, 5)]
    assert (first["frr_basis"], second["frr_basis"]) == ("simulated", "sessions")
    assert second["stated_frr"] == summary["validation"]["capture_frr"]
    assert summary["frr"] == pytest.approx((6 * first["frr"] + 5 * second["frr"]) / 11)
    assert (summary["n_genuine"], summary["n_strangers"]) == (22, 1)
    assert [row[-1].endswith("(simulated)") for row in wording.day_rows(summary)] == [True, False]


def test_sessions_without_labels_cannot_be_played(tmp_path):
    with pytest.raises(InvalidRequest, match="no session label"):
        Experiment(protocol_of(tmp_path, ("1", "", "3"))).run(Pipeline(CHANNELS), in_service=True)


@pytest.mark.parametrize("live", [False, True])
def test_a_rejected_day_that_cannot_be_enrolled_counts_in_the_stated_rate(tmp_path, live):
    protocol = protocol_of(tmp_path)
    # Another person's signal is rejected. Half the electrodes then come off for most of the file.
    spoiled = simulate(9, 30, channels=CHANNELS)
    spoiled.samples[: len(CHANNELS) // 2, round(10 * spoiled.sfreq) :] = 0
    (tmp_path / "0-2.edf").write_bytes(edf_bytes(spoiled))
    evaluation = Experiment(protocol).run(Pipeline(CHANNELS), live=live, in_service=True)
    first, second = summarise(evaluation)["days"]
    assert [each.name for each in evaluation.refused if each.role == "enroll"] == ["0-2.edf"]
    assert first["frr"] == pytest.approx(1 / 6)
    assert second["stated_frr"] > 0.16
