"""The default must stay within its first targets on real EEG."""

import pytest

from benchmarks.accuracy_plan import EMOTIV_SITES
from core.evaluation.experiment import Experiment
from core.evaluation.protocol import load_protocol
from core.evaluation.summary import summarise
from core.recognition.pipeline import Pipeline


@pytest.mark.parametrize(
    ("protocol", "channels", "highest_eer"),
    [("eegmmidb", EMOTIV_SITES.split(","), 0.035), ("graz-one-day", None, 0.095)],
    ids=["14 channels, same sitting", "3 channels, another day"],
)
def test_the_default_keeps_its_error_rate(real_data, protocol, channels, highest_eer):
    experiment = Experiment(load_protocol(real_data / f"{protocol}.csv"), channels)
    summary = summarise(experiment.run(Pipeline(experiment.channels)))
    assert summary["eer"] <= highest_eer
    assert summary["failure_to_acquire"] <= 0.02
    assert summary["failure_to_enroll"] == 0
