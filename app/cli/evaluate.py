"""`eegauth evaluate`: error rates on a protocol, with no server."""

import json
import os
from collections.abc import Iterable
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Option

from core.errors import InvalidRequest

Choice = tuple[str, str, dict[str, str]]
"""Method, feature set (empty for the method's own) and parameters."""


def evaluate(
    protocol: Annotated[
        Path, typer.Argument(help="A CSV with path,person,session,role, or a BIDS folder.")
    ],
    method: Annotated[str, Option(help="The scoring method.")] = "mssvdd",
    features: Annotated[str, Option(help="The feature set.", show_default="the method's own")] = "",
    param: Annotated[
        list[str] | None,
        Option(metavar="NAME=VALUE", help="A parameter of the method or features. Repeatable."),
    ] = None,
    compare: Annotated[
        list[str] | None,
        Option(
            metavar="METHOD[:FEATURES[:NAME=VALUE,...]]",
            help="Another method to run on the same probes. Repeatable.",
        ),
    ] = None,
    channels: Annotated[
        str | None,
        Option(metavar="A,B", help="Electrodes to use.", show_default="those the files share"),
    ] = None,
    probe_seconds: Annotated[float, Option(help="The length of each probe.")] = 5.0,
    target_far: Annotated[
        float | None,
        Option(help="Set the threshold for this FAR, such as 0.01.", show_default="at the EER"),
    ] = None,
    as_json: Annotated[bool, Option("--json", help="Print the figures as JSON.")] = False,
    scores: Annotated[
        Path | None, Option(metavar="OUT.csv", help="Write every comparison of --method.")
    ] = None,
    report: Annotated[
        Path | None, Option(metavar="OUT.html", help="Write a self-contained page with charts.")
    ] = None,
) -> None:
    """Measure error rates on a protocol, through the code that the server runs."""
    from app.cli.stages import stage_progress
    from app.parallel import fan_out
    from core.evaluation.experiment import Experiment
    from core.evaluation.protocol import load_protocol
    from core.evaluation.significance import kruskal_wallis
    from core.evaluation.summary import summarise
    from core.pipeline import Pipeline
    from core.signal.electrodes import layout_from

    _check_numbers(probe_seconds, target_far)
    choices = [(method, features, _params(param or [])), *map(_choice, compare or [])]
    for choice in choices:
        Pipeline(("any",), *choice)  # a typing error should not wait for the files to be read
    loaded = load_protocol(protocol)
    _check_outputs([scores, report], [protocol, *(row.path for row in loaded.rows)])
    labels = [label.strip() for label in (channels or "").split(",") if label.strip()]

    with stage_progress() as progress, fan_out():
        experiment = Experiment(loaded, layout_from(labels) if labels else None, progress)
        pipelines = [Pipeline(experiment.channels, *choice) for choice in choices]
        evaluations = [
            experiment.run(pipeline, probe_seconds, target_far)
            for position, pipeline in enumerate(pipelines)
            if pipeline not in pipelines[:position]
        ]
    summaries = [summarise(evaluation) for evaluation in evaluations]
    test = kruskal_wallis(summaries) if len(summaries) > 1 else None

    if scores:
        with scores.open("w", encoding="utf-8", newline="") as file:
            evaluations[0].scores.write_csv(file)
    if report:
        from core.evaluation.report import render_report

        matrices = [evaluation.scores for evaluation in evaluations]
        report.write_text(render_report(summaries, matrices, test), encoding="utf-8")
    if as_json:
        document = {**summaries[0], "compared": summaries[1:], "kruskal_wallis": test}
        print(json.dumps(document, indent=2, allow_nan=False))
    else:
        _print_figures(summaries, test)


def _params(assignments: Iterable[str]) -> dict[str, str]:
    params = {}
    for assignment in assignments:
        name, equals, value = assignment.partition("=")
        if not equals:
            raise InvalidRequest(f"Write the parameter {assignment!r} as NAME=VALUE.")
        params[name.strip()] = value
    return params


def _choice(text: str) -> Choice:
    method, _, rest = text.partition(":")
    features, _, params = rest.partition(":")
    return method.strip(), features.strip(), _params(params.split(",") if params else [])


def _check_numbers(probe_seconds: float, target_far: float | None) -> None:
    from core.limits import MAX_SECONDS
    from core.signal.cleaning import MIN_PROBE_SECONDS

    if not MIN_PROBE_SECONDS <= probe_seconds <= MAX_SECONDS:
        raise InvalidRequest(
            f"--probe-seconds must be from {MIN_PROBE_SECONDS:g} to {MAX_SECONDS:g}, "
            "the lengths that the service accepts."
        )
    if target_far is not None and not 0 < target_far < 1:
        raise InvalidRequest("--target-far is a fraction between 0 and 1: 0.01 stands for 1%.")


def _check_outputs(outputs: list[Path | None], inputs: list[Path]) -> None:
    """Before a long run, so that its result has somewhere to go."""
    taken = {path.resolve() for path in inputs}
    for path in filter(None, outputs):
        if path.resolve() in taken:
            raise InvalidRequest(f"{path} is already used by this run. Write to another file.")
        taken.add(path.resolve())
        writable = os.access(path if path.exists() else path.parent, os.W_OK)
        if path.is_dir() or not path.parent.is_dir() or not writable:
            raise InvalidRequest(
                f"Cannot write {path}. Name a file in an existing, writable folder."
            )


def _print_figures(summaries: list[dict[str, Any]], test: dict[str, Any] | None) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Column, Table

    from core.evaluation import wording

    console = Console(markup=False, highlight=False, emoji=False)
    names = [Column(summary["name"], overflow="fold") for summary in summaries]
    table = Table("", *names, box=box.SIMPLE_HEAD, caption="In brackets: 95% interval over people.")
    for label, cells in wording.figure_rows(summaries):
        table.add_row(label, *(f"{rate} ({span})" if span else rate for rate, span in cells))
    console.print(_printable(wording.design(summaries[0])))
    console.print(table)
    if test:
        console.print(f"\n{wording.verdict(test)}")
    for warning in wording.all_warnings(summaries):
        console.print(f"\nNote: {_printable(warning)}")


def _printable(text: str) -> str:
    """Names come from files, and must not steer the terminal."""
    return "".join(character if character.isprintable() else " " for character in text)
