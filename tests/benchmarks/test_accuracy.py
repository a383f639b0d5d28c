from collections import defaultdict
from pathlib import Path

import pytest

from benchmarks import baselines
from benchmarks.accuracy import PAGE
from benchmarks.accuracy_days import rotated
from benchmarks.accuracy_plan import BASELINES, DEFAULT
from benchmarks.accuracy_tables import cells, fill_in
from core.evaluation.choice import parse_choice
from core.evaluation.experiment import Experiment
from core.evaluation.protocol import Protocol, Row, load_protocol
from tests.protocols import CHANNELS, simulated_rows, write_protocol


def test_every_row_names_a_method_that_exists():
    for method in {cell.method for cell in cells()} - BASELINES.keys():
        assert parse_choice(method).on(CHANNELS).method == method.partition(":")[0]


def test_only_the_tables_whose_cells_were_all_measured_are_rewritten():
    results = {
        cell: defaultdict(int, eer=0.4321 if cell.method == DEFAULT else 0.2)
        for cell in cells(["peers"])
    }
    before = PAGE.read_text("utf-8")
    page, rewritten = fill_in(before, results)
    assert rewritten == ["peers"]
    assert "| **Default** | `mssvdd` | 43.2 / 0 |" in page
    assert page.partition("<!-- /peers -->")[2] == before.partition("<!-- /peers -->")[2]


def test_a_turn_moves_the_first_day_to_the_end_and_trains_on_the_next():
    rows = [Row(Path(f"a{day}"), "a", day, "probe") for day in "123"]
    rows += [Row(Path(name), name[0], "1", "background") for name in ("a1", "other")]
    turned = rotated(Protocol("p", Path(), tuple(rows)), 1)

    def files(role):
        return [row.path.name for row in sorted(turned.with_role(role), key=lambda r: r.session)]

    assert (files("enroll"), files("probe")) == (["a2"], ["a3", "a1"])
    assert files("background") == ["a2", "other"]


@pytest.mark.parametrize("classify", [baselines.minimum_distance, baselines.tangent_regression])
def test_a_baseline_scores_each_probe_in_its_own_persons_column(tmp_path, classify):
    rows = dict(reversed(simulated_rows(background=0).items()))
    experiment = Experiment(load_protocol(write_protocol(tmp_path, rows)))
    scores = baselines.baseline_scores(classify, experiment, 5)
    assert scores.matrix.shape == (9, 3)
    assert scores.cmc()[0] == 1
