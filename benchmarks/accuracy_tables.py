"""The tables of docs/accuracy.md, in Markdown."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence

from benchmarks.accuracy_plan import (
    BASELINES,
    DEFAULT,
    METHODS,
    PROBE_SECONDS,
    PUBLISHED,
    SETTINGS,
    Cell,
    Setting,
)
from core.evaluation.summary import Summary
from core.evaluation.wording import percent, text_rows

Results = Mapping[Cell, Summary]


def fill_in(page: str, results: Results) -> str:
    """The page with each table between its markers, `<!-- name -->` and `<!-- /name -->`."""
    for name, build in _TABLES.items():
        start, end = f"<!-- {name} -->", f"<!-- /{name} -->"
        before, _, after = re.split(f"{start}|{end}", page)
        page = f"{before}{start}\n\n{build(results)}\n\n{end}{after}"
    return page


def _default(results: Results) -> str:
    summaries = [results[Cell(setting, DEFAULT)] for setting in SETTINGS]
    counts = (f"{summary['n_genuine']:,} / {summary['n_impostor']:,}" for summary in summaries)
    return _by_setting("", [*text_rows(summaries), ["Genuine / impostor comparisons", *counts]])


def _targets(results: Results) -> str:
    def judged(setting: Setting, target: float | None) -> str:
        if target is None:
            return "none"
        is_met = results[Cell(setting, DEFAULT)]["eer"] <= target
        return f"{percent(target)}%: {'met' if is_met else '**missed**'}"

    def half_baseline(setting: Setting) -> float:
        return min(results[Cell(setting, baseline)]["eer"] for baseline in BASELINES) / 2

    rows = [
        ["Fixed", *(judged(s, s.target) for s in SETTINGS)],
        ["Half the better pyRiemann baseline", *(judged(s, half_baseline(s)) for s in SETTINGS)],
    ]
    return _by_setting("EER target", rows)


def _lengths(results: Results) -> str:
    def error(cell: Cell) -> str:
        return f"{percent(results[cell]['eer'])} ({results[cell]['n_genuine']:,})"

    rows = [
        [f"{seconds:g} s", *(error(Cell(setting, DEFAULT, seconds)) for setting in SETTINGS)]
        for seconds in PROBE_SECONDS
    ]
    return _by_setting("Probe", rows)


def _methods(results: Results) -> str:
    def figures(cell: Cell) -> str:
        return f"{percent(results[cell]['eer'])} / {100 * results[cell]['rank1']:.0f}"

    rows = [
        [title, _spelled(method), *(figures(Cell(setting, method)) for setting in SETTINGS)]
        for method, title in METHODS.items()
    ]
    return _table(["Method", "`--compare`", *(setting.title for setting in SETTINGS)], rows)


def _published(results: Results) -> str:
    rows = []
    for entry in PUBLISHED:
        cell, summary = entry.cell, results[entry.cell]
        low, high = map(percent, summary[f"{entry.figure}_interval"])
        rows.append(
            [
                entry.source,
                {"eer": "EER", "hter": "HTER", "rank1": "Rank-1"}[entry.figure],
                f"{100 * entry.value:g}%",
                f"{percent(summary[entry.figure])}% ({low}-{high})",
                cell.setting.title,
                METHODS[cell.method],
            ]
        )
    return _table(["Source", "Figure", "Paper", "Here", "Our protocol", "Our row"], rows)


def _spelled(method: str) -> str:
    return "" if method in BASELINES else f"`{method}`"


def _by_setting(corner: str, rows: Iterable[Sequence[str]]) -> str:
    return _table([corner, *(setting.title for setting in SETTINGS)], rows)


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in [header, ["---"] * len(header), *rows])


_TABLES: dict[str, Callable[[Results], str]] = {
    "default": _default,
    "targets": _targets,
    "lengths": _lengths,
    "methods": _methods,
    "published": _published,
}
