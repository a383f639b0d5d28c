"""One HTML page that needs no other file, no network and no script."""

import base64
from collections.abc import Iterable, Sequence
from html import escape
from importlib import resources

from . import charts, presence, wording
from .scores import Scores
from .summary import Summary

_HARDEST_PEOPLE = 10
_REFUSALS_SHOWN = 50
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"


class _Html(str):
    """Markup. Any other text is escaped on its way into an element."""


def render_report(
    summaries: Sequence[Summary], scores: Sequence[Scores], test: Summary | None
) -> str:
    title = f"Evaluation of {summaries[0]['protocol']}"
    names = [_keyed(s["name"], *charts.line_style(i)) for i, s in enumerate(summaries)]
    head = _tag(
        "head",
        _Html('<meta charset="utf-8">'),
        _Html('<meta name="viewport" content="width=device-width, initial-scale=1">'),
        _Html(f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">'),
        _tag("title", title),
        _tag("style", _Html(resources.files(__package__).joinpath("report.css").read_text())),
    )
    body = _tag(
        "body",
        _tag("h1", title),
        _tag("p", wording.grading(summaries[0]), css=f"grade {summaries[0]['grade']}"),
        _tag("p", wording.statement(summaries[0])),
        _tag("p", wording.design(summaries[0])),
        _tag("ul", *(_tag("li", text) for text in wording.all_warnings(summaries)), css="notes"),
        *_figures(summaries, names),
        *_days(summaries),
        *_presence(summaries),
        *_curves(summaries, scores, names),
        *_histograms(summaries, scores),
        *(_significance(test) if test else ()),
        *_hardest_people(summaries),
        *_refusals(summaries[0]["refused"]),
        *_set_up(summaries),
    )
    return f'<!doctype html>\n<html lang="en">{head}{body}</html>\n'


def _figures(summaries: Sequence[Summary], names: list[_Html]) -> Iterable[_Html]:
    rows = [
        [label, *(_tag("span", rate, " ", _tag("small", span)) for rate, span in cells)]
        for label, cells in wording.figure_rows(summaries)
    ]
    yield _tag("h2", "Error rates")
    yield _table(["", *names], rows)
    note = (
        "Small figures are 95% intervals, by bootstrap over people. FAR, FRR and HTER are at the "
        "threshold set beforehand; the EER and the FRR at a given FAR are read off the probes' own "
        "curve. Refused probes count only as failures to acquire."
    )
    if any(s["open_set"] for s in summaries) and not summaries[0]["n_strangers"]:
        note += " Each probe also stands in for a stranger, with its own template withheld."
    yield _tag("p", note)


def _days(summaries: Sequence[Summary]) -> Iterable[_Html]:
    for summary in summaries:
        if rows := wording.day_rows(summary):
            yield _tag("h2", f"In service: {summary['name']}")
            yield _table(wording.DAY_HEADER, rows)


def _presence(summaries: Sequence[Summary]) -> Iterable[_Html]:
    if watched := [summary for summary in summaries if "presence" in summary]:
        yield _tag("h2", "Presence")
        yield _table(["", *(summary["name"] for summary in watched)], presence.table_rows(watched))
        yield _tag("p", presence.CAVEAT)


def _curves(
    summaries: Sequence[Summary], scores: Sequence[Scores], names: list[_Html]
) -> Iterable[_Html]:
    det = charts.det_chart(
        [
            (s.genuine, s.impostor, summary["threshold"])
            for s, summary in zip(scores, summaries, strict=True)
        ]
    )
    yield _tag("h2", "Verification and identification")
    yield _tag("p", *names, "● the threshold set beforehand", css="legend")
    yield _tag(
        "div",
        _chart("Detection error trade-off (DET)", det),
        _chart("Cumulative match characteristic (CMC)", charts.cmc_chart(scores)),
        css="charts",
    )


def _histograms(summaries: Sequence[Summary], scores: Sequence[Scores]) -> Iterable[_Html]:
    keys = [_keyed("impostor", charts.IMPOSTOR), _keyed("genuine", charts.GENUINE)]
    figures = [
        _chart(summary["name"], charts.histogram_chart(own, summary["threshold"]))
        for summary, own in zip(summaries, scores, strict=True)
    ]
    yield _tag("h2", "Score histograms")
    yield _tag("p", *keys, _keyed("threshold", "#111827", "dashed"), css="legend")
    yield _tag("div", *figures, css="charts")
    if any(summary["easily_matched"] for summary in summaries):
        note = (
            "The charts mark the model's threshold. Accounts that others open too often have a "
            "higher one, which the error rates above include."
        )
        yield _tag("p", note)


def _significance(test: Summary) -> Iterable[_Html]:
    ranks = test["mean_ranks"]
    rows = [
        [
            *(f"{name} ({ranks[name]:.1f})" for name in sorted(pair["methods"], key=ranks.get)),
            f"{pair['p_value']:.2g}" if pair["p_value"] >= 1e-4 else "< 0.0001",
            "yes" if pair["p_value"] < 0.05 else "not shown",
        ]
        for pair in test["pairs"]
    ]
    yield _tag("h2", "Do the methods differ?")
    yield _tag("p", wording.verdict(test), " Pairs are compared by Tukey's test on mean ranks.")
    yield _table(["Fewer errors (mean rank)", "More errors", "p", "Differ"], rows)


def _hardest_people(summaries: Sequence[Summary]) -> Iterable[_Html]:
    rates = {"frr": "FRR", "far": "FAR", "eer": "Own EER", "rank1": "Rank-1"}
    yield _tag("h2", "The hardest people")
    yield _tag("p", "A person's FAR counts the others who were accepted under their name.")
    for summary in summaries:
        rows = [
            [p["person"], str(p["n_genuine"]), f"{p['median_score']:.3g}"]
            + [f"{wording.percent(p[key])}%" for key in rates]
            for p in summary["people"][:_HARDEST_PEOPLE]
        ]
        table = _table(["Person", "Probes", "Median score", *rates.values()], rows)
        opened = " open" if summary is summaries[0] else ""
        yield _Html(f"<details{opened}>{_tag('summary', summary['name'])}{table}</details>")


def _refusals(refused: Sequence[Summary]) -> Iterable[_Html]:
    if refused:
        items = [f"{r['name']} ({r['role']}): {r['detail']}" for r in refused[:_REFUSALS_SHOWN]]
        yield _tag("h2", "Refused by the quality check")
        yield _tag(
            "details",
            _tag("summary", f"{len(items)} of {len(refused)} listed"),
            _tag("ul", *(_tag("li", item) for item in items)),
        )


def _set_up(summaries: Sequence[Summary]) -> Iterable[_Html]:
    yield _tag("h2", "Set-up")
    yield _tag("p", _tag("b", "Channels "), ", ".join(summaries[0]["channels"]))
    for summary in summaries:
        params = ", ".join(f"{name}={value}" for name, value in summary["params"].items())
        yield _tag("p", _tag("b", summary["name"], " "), params)


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> _Html:
    top = _tag("tr", *(_tag("th", cell) for cell in header))
    body = (_tag("tr", *(_tag("td", cell) for cell in row)) for row in rows)
    return _tag("div", _tag("table", _tag("thead", top), _tag("tbody", *body)), css="scroll")


def _chart(caption: str, svg: str) -> _Html:
    source = f"data:image/svg+xml;base64,{base64.b64encode(svg.encode()).decode()}"
    image = _Html(f'<img alt="Chart: {escape(caption)}" src="{source}">')
    return _tag("figure", _tag("figcaption", caption), image)


def _keyed(label: str, colour: str, dashes: str = "solid") -> _Html:
    key = _Html(f'<i class="key" style="border-top-style:{dashes};border-color:{colour}"></i>')
    return _tag("span", key, label)


def _tag(name: str, *children: str, css: str = "") -> _Html:
    content = "".join(child if isinstance(child, _Html) else escape(child) for child in children)
    attribute = f' class="{css}"' if css else ""
    return _Html(f"<{name}{attribute}>{content}</{name}>")
