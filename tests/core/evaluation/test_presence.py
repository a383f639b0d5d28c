from dataclasses import replace

import numpy as np
import pytest

from core.common.errors import InvalidRequest
from core.evaluation.experiment import Experiment
from core.evaluation.presence import measure_presence, table_rows
from core.evaluation.protocol import load_protocol
from core.recognition.pipeline import Pipeline
from tests.protocols import CHANNELS, simulated, simulated_rows, write_protocol


def test_false_alarms_swaps_and_returns_are_counted(tmp_path):
    rows = simulated_rows(enrolled=2)
    rows["0-probe.edf"][::2] = simulated(0, 40, take=1), "a"
    # Filed as one person, but another takes over halfway: the watch's alarm counts as false.
    own, other = simulated(1, 25, take=1), simulated(7, 35)
    rows["1-probe.edf"][0] = replace(own, samples=np.hstack([own.samples, other.samples]))
    experiment = Experiment(load_protocol(write_protocol(tmp_path / "long", rows)))
    model = experiment.train(Pipeline(CHANNELS))

    result = measure_presence(experiment.corpus, model)
    assert (result.n_recordings, result.false_alarms) == (4, 1)
    assert result.false_alarms_per_hour == pytest.approx(1 / result.hours)
    assert 0.9 < result.present_share < 1
    lost, clean = result.swaps_with_lost_contact, result.clean_swaps
    assert lost.changed_within_30_seconds == 1 and lost.median_seconds <= clean.median_seconds
    back = result.same_person_back
    assert (back.n, back.changed_within_30_seconds, back.median_seconds) == (1, 0, None)
    assert "(1 in " in table_rows([{"presence": result.to_json()}])[0][1]

    short = {name: [simulated(0, 10), *row[1:]] for name, row in rows.items()}
    experiment.corpus.protocol = load_protocol(write_protocol(tmp_path / "short", short))
    with pytest.raises(InvalidRequest, match="recordings of over 25"):
        measure_presence(experiment.corpus, model)
