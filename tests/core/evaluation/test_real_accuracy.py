"""The default keeps its error rates, and its word, on real EEG."""

import pytest

from benchmarks.accuracy_plan import EMOTIV_SITES
from core.evaluation.experiment import Experiment
from core.evaluation.protocol import load_protocol
from core.evaluation.summary import summarise
from core.recognition.pipeline import Pipeline


@pytest.mark.parametrize(
    ("protocol", "channels", "highest_eer", "highest_frr"),
    [
        ("eegmmidb", EMOTIV_SITES.split(","), 0.035, 0.1),
        ("graz-one-day", None, 0.06, 0.08),
        ("muse-days", None, 0.13, 0.2),
        ("arithmetic-first-day", None, 0.03, 0.1),
    ],
    ids=["14 channels, same sitting", "3 channels, another day", "a Muse", "a new installation"],
)
def test_the_default_keeps_its_error_rate(real_data, protocol, channels, highest_eer, highest_frr):
    experiment = Experiment(load_protocol(real_data / f"{protocol}.csv"), channels)
    summary = summarise(experiment.run(Pipeline(experiment.channels)))
    assert summary["eer"] <= highest_eer
    assert summary["far"] <= 2 * max(summary["validation"]["far"], 0.01) <= 0.1
    assert summary["frr"] <= highest_frr
    assert summary["failure_to_acquire"] <= (0.08 if "muse" in protocol else 0.02)
    assert summary["failure_to_enroll"] == 0
