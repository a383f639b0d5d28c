"""Summaries in words and percentages, alike for the terminal and the report."""

from collections.abc import Sequence

from ..recognition.calibration.trials import TRIES_BEFORE_DELAY
from .summary import Summary

Cell = tuple[str, str]
"""A figure and its interval, which may be empty."""

_VERIFICATION = {
    "eer": "Equal error rate (EER)",
    "far": "False accepts (FAR)",
    "far_before_delay": f"Impostors in within {TRIES_BEFORE_DELAY} tries",
    "frr": "False rejects (FRR)",
    "hter": "Half total error (HTER)",
    "frr_at_far_1_percent": "FRR at 1% FAR",
    "frr_at_far_0_1_percent": "FRR at 0.1% FAR",
    "rank1": "Rank-1 identification",
}
_OPEN_SET = {
    "identified": "Open set: named rightly",
    "misidentified": "Open set: named wrongly",
    "strangers_named": "Open set: strangers named",
}
_FAILURES = {"failure_to_acquire": "Failure to acquire", "failure_to_enroll": "Failure to enroll"}


def percent(rate: float) -> str:
    """Without the sign; two decimals where one would hide most of a small rate."""
    return f"{100 * rate:.2f}" if 0 < rate < 0.01 else f"{100 * rate:.1f}"


def figure_rows(summaries: Sequence[Summary]) -> list[tuple[str, list[Cell]]]:
    """A label and one cell per method, for each figure."""
    open_sets = [summary["open_set"] for summary in summaries]
    groups = [(_VERIFICATION, summaries), (_OPEN_SET, open_sets), (_FAILURES, summaries)]
    rows = [
        (label, [_cell(source, key) for source in sources])
        for labels, sources in groups
        for key, label in labels.items()
        if any(source and source[key] is not None for source in sources)
    ]
    rows.insert(
        1, ("Threshold, set beforehand", [(f"{s['threshold']:.4g}", "") for s in summaries])
    )
    return rows


def text_rows(summaries: Sequence[Summary]) -> list[list[str]]:
    """`figure_rows` with each interval in brackets."""
    return [
        [label, *(f"{rate} ({span})" if span else rate for rate, span in cells)]
        for label, cells in figure_rows(summaries)
    ]


DAY_HEADER = ["Days enrolled", "People", "Logins", "FAR", "FRR", "Stated FAR", "Stated FRR"]


def day_rows(summary: Summary) -> list[list[str]]:
    """The rounds of an evaluation in service, under `DAY_HEADER`."""
    rows = []
    for day in summary.get("days", ()):
        rates = [day[name] for name in ("far", "frr", "stated_far", "stated_frr")]
        cells = ["n/a" if rate is None else f"{percent(rate)}%" for rate in rates]
        cells[-1] += " (simulated)" * (day["frr_basis"] == "simulated")
        rows.append([*(str(day[n]) for n in ("days_enrolled", "n_people", "n_genuine")), *cells])
    return rows


def person_rows(summary: Summary) -> list[list[str]]:
    return [
        [p["person"], str(p["n_genuine"]), f"{p['median_score']:.3g}"]
        + [f"{percent(p[key])}%" for key in ("frr", "far", "eer", "rank1")]
        for p in summary["people"]
    ]


def pair_rows(test: Summary) -> list[list[str]]:
    """For each pair of methods: the better, the worse, p, and whether they differ."""
    ranks = test["mean_ranks"]
    return [
        [
            *(f"{name} ({ranks[name]:.1f})" for name in sorted(pair["methods"], key=ranks.get)),
            f"{pair['p_value']:.2g}" if pair["p_value"] >= 1e-4 else "< 0.0001",
            "yes" if pair["p_value"] < 0.05 else "not shown",
        ]
        for pair in test["pairs"]
    ]


def design(summary: Summary) -> str:
    strangers = f" and {summary['n_strangers']} not enrolled" if summary["n_strangers"] else ""
    channels, target = summary["channels"], summary["target_far"]
    layout = f"{len(channels)} channels" if len(channels) > 1 else f"channel {channels[0]}"
    point = f"for a FAR of {100 * target:g}%" if target else "at the validation EER"
    if summary["max_far"] and not target:
        point += f", for a FAR of at most {100 * summary['max_far']:g}%,"
    return (
        f"{summary['n_enrolled']} enrolled people{strangers}, "
        f"{layout}, {summary['n_probes']:,} probes of "
        f"{summary['probe_seconds']:g} s; {summary['n_genuine']:,} genuine and "
        f"{summary['n_impostor']:,} impostor comparisons. The threshold was set {point} "
        f"on the {summary['trained_on']} recordings."
    )


def grading(summary: Summary) -> str:
    """What a server would say of this model, which has seen no probe."""
    return f"Grade: {summary['grade']}. {summary['verdict']}"


def statement(summary: Summary) -> str:
    """The model's own figures, to be read beside what the probes showed."""
    stated = summary["validation"]
    rejects = "no FRR for another day"
    if stated["frr_basis"] == "sessions":
        rejects = f"an FRR of {percent(stated['frr'])}% across sessions"
    model = "last model" if "days" in summary else "model"
    said = f"The {model} stated a FAR of {percent(stated['far'])}% and {rejects}."
    if "live" not in summary:
        return f"{said} The probes gave {_rates(summary)}."
    return (
        f"{said} Single probes gave {_rates(summary['single_probe'])}. Captures gave "
        f"{_rates(summary)} in {summary['mean_seconds']:.1f} s on average, and the table's FAR, "
        "FRR and HTER are theirs."
    )


def verdict(test: Summary) -> str:
    outcome = "the methods differ" if test["p_value"] < 0.05 else "no difference is shown"
    return (
        f"Kruskal-Wallis test on per-person EERs: H = {test['statistic']:.2f}, "
        f"p = {test['p_value']:.2g}; {outcome} at the 5% level."
    )


def all_warnings(summaries: Sequence[Summary]) -> list[str]:
    """Those about the protocol, then the models' own, each once."""
    owners: dict[str, list[str]] = {}
    for summary in summaries:
        for warning in summary["model_warnings"]:
            owners.setdefault(warning, []).append(summary["name"])
    return summaries[0]["warnings"] + [
        f"From training{'' if len(names) == len(summaries) else ' ' + ', '.join(names)}: {text}"
        for text, names in owners.items()
    ]


def _rates(figures: Summary) -> str:
    return f"a FAR of {percent(figures['far'])}% and an FRR of {percent(figures['frr'])}%"


def _cell(source: Summary | None, key: str) -> Cell:
    if source is None:
        return "n/a", ""
    return f"{percent(source[key])}%", "-".join(map(percent, source.get(f"{key}_interval", ())))
