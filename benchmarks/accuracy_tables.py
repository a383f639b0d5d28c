"""The tables of docs/accuracy.md, in Markdown."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from statistics import fmean

from benchmarks.accuracy_plan import (
    BASELINES,
    COMPARED,
    DEFAULT,
    IDENTIFIED,
    IN_SERVICE,
    PEERS,
    PROTOCOLS,
    PUBLISHED,
    Cell,
    Setting,
)
from core.evaluation.summary import Summary
from core.evaluation.wording import percent

Results = Mapping[Cell, Summary]


def cells(tables: Iterable[str] = ()) -> list[Cell]:
    """What these tables need, or all of them, with the cells of one setting together."""
    wanted = dict.fromkeys(cell for name in tables or TABLES for cell in _TABLES[name][1])
    return sorted(
        wanted, key=lambda cell: (cell.setting.key, cell.method, cell.turn is not None, cell.turn)
    )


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
        tries, stated = percent(summary["far_before_delay"]), percent(summary["validation"]["far"])
        rows.append([setting.title, setting.later, *rates, stated, tries])
    return _table(["Protocol", "Probes", "EER", "FAR", "FRR", "Stated FAR", "In 5 tries"], rows)


def _identification(results: Results) -> str:
    columns = {
        "Rank-1": "rank1",
        "Named rightly": "identified",
        "Named wrongly": "misidentified",
        "Strangers named": "strangers_named",
    }
    rows = []
    for setting in IDENTIFIED:
        summary = results[Cell(setting, DEFAULT)]
        figures = summary | summary["open_set"]
        rows.append([setting.title, *(percent(figures[name]) for name in columns.values())])
    return _table(["Protocol", *columns], rows)


def _days(results: Results) -> str:
    """All orders together, each weighted by its captures, with the range over the orders."""
    rows = []
    for title, counts in {"1": [1], "2": [2], "3 or more": range(3, 100)}.items():
        orders = [
            [day for day in results[cell]["days"] if day["days_enrolled"] in counts]
            for cell in IN_SERVICE
        ]
        days, cells = [day for order in orders for day in order], []
        for name in ("far", "frr"):
            each = [_pooled(order, name) for order in orders]
            span = f"{percent(min(each))}-{percent(max(each))}"
            cells.append(f"{percent(_pooled(days, name))} ({span})")
        cells += [percent(_pooled(days, name)) for name in ("stated_far", "stated_frr")]
        rows.append([title, *cells, str(sum(day["n_genuine"] for day in days))])
    return _table(["Days enrolled", "FAR", "FRR", "Stated FAR", "Stated FRR", "Logins"], rows)


def _pooled(days: Sequence[Summary], name: str) -> float:
    return fmean([day[name] for day in days], [day["n_genuine"] for day in days])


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
            _spelled(entry.cell.method),
        ]
        for entry in PUBLISHED
    ]
    return _table(["Source", "Figure", "Paper", "Here", "Our protocol", "`--compare`"], rows)


def _with_interval(summary: Summary, name: str) -> str:
    return f"{percent(summary[name])} ({'-'.join(map(percent, summary[f'{name}_interval']))})"


def _spelled(method: str) -> str:
    return "" if method in BASELINES else f"`{method}`"


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in [header, ["---"] * len(header), *rows])


def _grid(methods: Iterable[str], settings: Sequence[Setting]) -> list[Cell]:
    return [Cell(setting, method) for method in methods for setting in settings]


_TABLES: dict[str, tuple[Callable[[Results], str], list[Cell]]] = {
    "default": (_default, _grid([DEFAULT], PROTOCOLS)),
    "days": (_days, list(IN_SERVICE)),
    "identification": (_identification, _grid([DEFAULT], IDENTIFIED)),
    "peers": (partial(_methods, PEERS, COMPARED), _grid(PEERS, COMPARED)),
    "published": (_published, [entry.cell for entry in PUBLISHED]),
}
TABLES = tuple(_TABLES)
