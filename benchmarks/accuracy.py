"""Measure every method on every protocol, and rewrite the tables of docs/accuracy.md.

python -m benchmarks.accuracy DATA_DIR [--cache DIR] [--only REGEX]
"""

import argparse
import json
import re
import time
from collections.abc import Iterable, Iterator
from itertools import groupby
from pathlib import Path

from benchmarks import baselines
from benchmarks.accuracy_plan import Cell, Setting, cells
from benchmarks.accuracy_tables import fill_in
from core.common import metrics
from core.evaluation.choice import parse_choice
from core.evaluation.experiment import Experiment
from core.evaluation.protocol import load_protocol
from core.evaluation.summary import Summary, summarise
from core.evaluation.wording import percent
from core.signal.electrodes import layout_from

PAGE = Path(__file__).parents[1] / "docs" / "accuracy.md"

_BASELINES = {
    "pyriemann-mdm": baselines.minimum_distance,
    "pyriemann-tangent": baselines.tangent_regression,
}


def main() -> None:
    options = _options()
    results = _cached(options.cache) if options.cache else {}
    pending = [c for c in cells() if c not in results and re.search(options.only, c.key)]
    started = time.process_time()
    for setting, group in groupby(pending, key=lambda cell: cell.setting):
        for cell, summary in _measure(_experiment(options.data, setting), group):
            results[cell] = summary
            if options.cache:
                _store(_cache_file(options.cache, cell), summary)
            print(
                f"{cell.key}: EER {percent(summary['eer'])}%, rank-1 {percent(summary['rank1'])}% "
                f"(CPU time so far {time.process_time() - started:.0f} s)",
                flush=True,
            )
    if missing := len(cells()) - len(results):
        print(f"{missing} cells are not measured, so {PAGE.name} is unchanged.")
    else:
        PAGE.write_text(fill_in(PAGE.read_text("utf-8"), results), "utf-8")
        print(f"Rewrote the tables of {PAGE.name}.")


def _experiment(data: Path, setting: Setting) -> Experiment:
    channels = layout_from(setting.channels.split(",")) if setting.channels else None
    return Experiment(load_protocol(data / f"{setting.protocol}.csv"), channels)


def _measure(experiment: Experiment, wanted: Iterable[Cell]) -> Iterator[tuple[Cell, Summary]]:
    for method, group in groupby(wanted, key=lambda cell: cell.method):
        if method in _BASELINES:
            for cell in group:
                scores = baselines.baseline_scores(_BASELINES[method], experiment, cell.seconds)
                eer = metrics.eer(scores.genuine, scores.impostor)
                yield cell, {"eer": eer, "rank1": float(scores.cmc()[0])}
        else:
            model = experiment.train(parse_choice(method).on(experiment.channels))
            for cell in group:
                yield cell, summarise(experiment.measure(model, cell.seconds))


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
        "--only", default="", help="measure only cells that match, such as 'eegmmidb-14 mssvdd 5s'"
    )
    return parser.parse_args()


if __name__ == "__main__":
    main()
