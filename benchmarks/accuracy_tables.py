"""The tables of docs/accuracy.md, in Markdown."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial

from benchmarks.accuracy_plan import (
    BASELINES,
    COMPARED,
    DAYS,
    DEFAULT,
    METHODS,
    PAPERS,
    PEERS,
    PROBE_SECONDS,
    PROTOCOLS,
    PUBLISHED,
    SETTINGS,
    Cell,
    Setting,
)
from core.evaluation.summary import Summary
from core.evaluation.wording import percent

Results = Mapping[Cell, Summary]


def cells(tables: Iterable[str] = ()) -> list[Cell]:
    """What these tables need, or all of them, with the cells of one setting together."""
    wanted = dict.fromkeys(cell for name in tables or TABLES for cell in _TABLES[name][1])
    return sorted(wanted, key=lambda cell: (cell.setting.key, cell.method, cell.days or ()))


def fill_in(page: str, results: Results) -> tuple[str, list[str]]:
    """The page with each measured table between `<!-- name -->` and `<!-- /name -->`; and which."""
    measured = [name for name in TABLES if all(cell in results for cell in cells([name]))]
    for name in measured:
        start, end = f"<!-- {name} -->", f"<!-- /{name} -->"
        before, _, after = re.split(f"{start}|{end}", page)
        page = f"{before}{start}\n\n{_TABLES[name][0](results)}\n\n{end}{after}"
    return page, measured


def _default(results: Results) -> str:
    rows = []
    for setting in PROTOCOLS:
        summary = results[Cell(setting, DEFAULT)]
        rates = [_with_interval(summary, name) for name in ("eer", "far", "frr")]
        stated = percent(summary["validation"]["far"])
        rows.append([setting.title, setting.later, *rates, stated, summary["grade"]])
    return _table(["Protocol", "Probes", "EER", "FAR", "FRR", "Stated FAR", "Grade"], rows)


def _details(results: Results) -> str:
    columns = {
        "Impostors in within 5 tries": "far_before_delay",
        "FRR at 1% FAR": "frr_at_far_1_percent",
        "Rank-1": "rank1",
        "Named rightly": "identified",
        "Named wrongly": "misidentified",
        "Strangers named": "strangers_named",
        "Probes refused": "failure_to_acquire",
    }
    rows = []
    for setting in PROTOCOLS:
        summary = results[Cell(setting, DEFAULT)]
        figures = summary | summary["open_set"]
        rates = [percent(figures[name]) for name in columns.values()]
        rows.append([setting.title, *rates, f"{summary['n_genuine']:,}"])
    return _table(["Protocol", *columns, "Genuine probes"], rows)


def _days(results: Results) -> str:
    rows = [
        [title, str(n_days), *(percent(results[cell][name]) for name in ("eer", "far", "frr"))]
        for title, n_days, cell in _DAY_CELLS
    ]
    return _table(["People", "Days enrolled", "EER", "FAR", "FRR"], rows)


def _lengths(results: Results) -> str:
    rows = [
        [
            setting.title,
            *(percent(results[Cell(setting, DEFAULT, s)]["eer"]) for s in PROBE_SECONDS),
        ]
        for setting in COMPARED
    ]
    return _table(["Protocol", *(f"{seconds:g} s" for seconds in PROBE_SECONDS)], rows)


def _methods(methods: Mapping[str, str], settings: Sequence[Setting], results: Results) -> str:
    def figures(cell: Cell) -> str:
        return f"{percent(results[cell]['eer'])} / {100 * results[cell]['rank1']:.0f}"

    rows = [
        [title, _spelled(method), *(figures(Cell(setting, method)) for setting in settings)]
        for method, title in methods.items()
    ]
    return _table(["Method", "`--compare`", *(setting.title for setting in settings)], rows)


def _published(results: Results) -> str:
    rows = [
        [
            entry.source,
            {"eer": "EER", "hter": "HTER", "rank1": "Rank-1"}[entry.figure],
            f"{100 * entry.value:g}",
            _with_interval(results[entry.cell], entry.figure),
            entry.cell.setting.title,
            METHODS[entry.cell.method],
        ]
        for entry in PUBLISHED
    ]
    return _table(["Source", "Figure", "Paper", "Here", "Our protocol", "Our row"], rows)


def _with_interval(summary: Summary, name: str) -> str:
    return f"{percent(summary[name])} ({'-'.join(map(percent, summary[f'{name}_interval']))})"


def _spelled(method: str) -> str:
    return "" if method in BASELINES else f"`{method}`"


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in [header, ["---"] * len(header), *rows])


def _grid(methods: Iterable[str], settings: Sequence[Setting]) -> list[Cell]:
    return [Cell(setting, method) for method in methods for setting in settings]


_DAY_CELLS = [
    (title, n_days, Cell(setting, DEFAULT, days=(n_days, out_of)))
    for title, (setting, out_of) in DAYS.items()
    for n_days in range(1, out_of)
]
_TABLES: dict[str, tuple[Callable[[Results], str], list[Cell]]] = {
    "default": (_default, _grid([DEFAULT], PROTOCOLS)),
    "details": (_details, _grid([DEFAULT], PROTOCOLS)),
    "days": (_days, [cell for _, _, cell in _DAY_CELLS]),
    "lengths": (_lengths, [Cell(s, DEFAULT, length) for s in COMPARED for length in PROBE_SECONDS]),
    "peers": (partial(_methods, PEERS, COMPARED), _grid(PEERS, COMPARED)),
    "papers": (partial(_methods, PAPERS, SETTINGS), _grid(PAPERS, SETTINGS)),
    "published": (_published, [entry.cell for entry in PUBLISHED]),
}
TABLES = tuple(_TABLES)
