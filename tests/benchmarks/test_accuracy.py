from collections import defaultdict

import pytest

from benchmarks import baselines
from benchmarks.accuracy import PAGE
from benchmarks.accuracy_plan import BASELINES, DEFAULT, METHODS, cells
from benchmarks.accuracy_tables import fill_in
from core.evaluation.choice import parse_choice
from core.evaluation.experiment import Experiment
from core.evaluation.protocol import load_protocol
from tests.protocols import CHANNELS, simulated_rows, write_protocol


def test_every_row_names_a_method_that_exists():
    for method in METHODS.keys() - BASELINES.keys():
        assert parse_choice(method).on(CHANNELS).method == method.partition(":")[0]


def test_regenerating_the_page_replaces_the_tables_and_shows_a_missed_target():
    def result(eer):
        fields = {f"{name}_interval": (0, 1) for name in ("eer", "hter", "rank1")}
        return defaultdict(int, eer=eer, open_set=None, **fields)

    results = {cell: result(0.0123 if cell.method == DEFAULT else 0.2) for cell in cells()}
    page = fill_in(PAGE.read_text("utf-8"), results)
    assert "| Fixed | 0.10%: **missed** | 1.5%: met |" in page
    assert "| Half the better pyRiemann baseline | 10.0%: met |" in page
    assert fill_in(page, results) == page


@pytest.mark.parametrize("classify", [baselines.minimum_distance, baselines.tangent_regression])
def test_a_baseline_scores_each_probe_in_its_own_persons_column(tmp_path, classify):
    rows = dict(reversed(simulated_rows(background=0).items()))
    experiment = Experiment(load_protocol(write_protocol(tmp_path, rows)))
    scores = baselines.baseline_scores(classify, experiment, 5)
    assert scores.matrix.shape == (9, 3)
    assert scores.cmc()[0] == 1
