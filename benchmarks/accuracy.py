"""Measure every method on every protocol, and rewrite the tables of docs/accuracy.md.

python -m benchmarks.accuracy DATA_DIR [--cache DIR] [--only REGEX] [--tables NAME ...]
"""

import argparse
import json
import re
import time
from collections.abc import Iterable, Iterator
from itertools import groupby
from pathlib import Path

import numpy as np

from benchmarks import baselines
from benchmarks.accuracy_days import measure_days
from benchmarks.accuracy_plan import CHARTED, DEFAULT, PEERS, Cell, Setting
from benchmarks.accuracy_tables import TABLES, Results, cells, fill_in
from core.common import metrics
from core.evaluation.charts import det_chart
from core.evaluation.choice import parse_choice
from core.evaluation.experiment import Experiment
from core.evaluation.protocol import load_protocol
from core.evaluation.summary import Summary, summarise
from core.evaluation.wording import percent
from core.recognition.calibration.threshold import DEFAULT_MAX_FAR
from core.recognition.validation import PROBE_SECONDS
from core.signal.electrodes import layout_from

PAGE = Path(__file__).parents[1] / "docs" / "accuracy.md"
CHART = PAGE.with_name("det.svg")

_BASELINES = {
    "pyriemann-mdm": baselines.minimum_distance,
    "pyriemann-tangent": baselines.tangent_regression,
}


def main() -> None:
    options = _options()
    results = _cached(options.cache) if options.cache else {}
    pending = [
        c for c in cells(options.tables) if c not in results and re.search(options.only, c.key)
    ]
    started = time.process_time()
    for setting, group in groupby(pending, key=lambda cell: cell.setting):
        for cell, summary in _measure(_experiment(options.data, setting), group):
            results[cell] = summary
            if options.cache:
                _store(_cache_file(options.cache, cell), summary)
            print(
                f"{cell.key}: EER {percent(summary['eer'])}% "
                f"(CPU time so far {time.process_time() - started:.0f} s)",
                flush=True,
            )
    page, rewritten = fill_in(PAGE.read_text("utf-8"), results)
    PAGE.write_text(page, "utf-8")
    if "default" in rewritten:
        CHART.write_text(_chart(results), "utf-8")
    print(f"Tables of {PAGE.name} with every cell measured: {', '.join(rewritten) or 'none'}.")


def _experiment(data: Path, setting: Setting) -> Experiment:
    channels = layout_from(setting.channels.split(",")) if setting.channels else None
    return Experiment(load_protocol(data / f"{setting.protocol}.csv"), channels)


def _measure(experiment: Experiment, wanted: Iterable[Cell]) -> Iterator[tuple[Cell, Summary]]:
    for cell in wanted:
        if cell.turn is not None:
            yield cell, measure_days(experiment, cell.turn)
        elif cell.method in _BASELINES:
            scores = baselines.baseline_scores(_BASELINES[cell.method], experiment, PROBE_SECONDS)
            eer = metrics.eer(scores.genuine, scores.impostor)
            yield cell, {"eer": eer, "rank1": float(scores.cmc()[0])}
        else:
            # The papers put their threshold at the equal error rate.
            max_far = DEFAULT_MAX_FAR if cell.method in PEERS else None
            pipeline = parse_choice(cell.method).on(experiment.channels)
            evaluation = experiment.run(pipeline, max_far=max_far)
            kinds = evaluation.scores.genuine, evaluation.scores.impostor
            yield cell, summarise(evaluation) | {"scores": [kind.tolist() for kind in kinds]}


def _chart(results: Results) -> str:
    summaries = [results[Cell(setting, DEFAULT)] for setting in CHARTED]
    curves = [
        (np.array(s["scores"][0]), np.array(s["scores"][1]), s["threshold"]) for s in summaries
    ]
    return det_chart(curves, [f"{setting.title} ({setting.later})" for setting in CHARTED])


def _cached(cache: Path) -> dict[Cell, Summary]:
    files = {cell: _cache_file(cache, cell) for cell in cells()}
    return {cell: json.loads(file.read_text()) for cell, file in files.items() if file.exists()}


def _store(file: Path, summary: Summary) -> None:
    file.parent.mkdir(parents=True, exist_ok=True)
    unfinished = file.with_suffix(".part")
    unfinished.write_text(json.dumps(summary))
    unfinished.replace(file)


def _cache_file(cache: Path, cell: Cell) -> Path:
    return cache / (re.sub(r"[^\w.=,-]", "_", cell.key) + ".json")


def _options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path, help="the folder with the protocol CSVs")
    parser.add_argument(
        "--cache", type=Path, help="keep results here to resume; empty it when the code changes"
    )
    parser.add_argument(
        "--only", default="", help="measure only cells that match, such as 'eegmmidb-14 mssvdd'"
    )
    parser.add_argument("--tables", nargs="+", choices=TABLES, default=TABLES, help="only these")
    return parser.parse_args()


if __name__ == "__main__":
    main()
