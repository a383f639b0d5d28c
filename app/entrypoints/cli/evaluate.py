"""`eegauth evaluate`: error rates on a protocol, with no server."""

import os
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Option

from app.entrypoints.cli import options
from app.entrypoints.cli.files.options import PersonColumn, SessionColumn, split_from
from app.entrypoints.cli.options import AsJson, Encoding, Params, TargetFar, rate
from app.entrypoints.cli.output import print_json, print_table, say, warn
from app.entrypoints.cli.sources import hints_from
from core.common.errors import InvalidRequest
from core.common.parameters import parse_params


def evaluate(
    protocol: Annotated[
        Path,
        typer.Argument(
            help="A protocol CSV, a folder with a sub-folder for each person, a BIDS folder, or "
            "tables to split by --person-column."
        ),
    ],
    method: Annotated[str, Option(help="The scoring method.")] = "mssvdd",
    features: Annotated[str, Option(help="The feature set.", show_default="the method's own")] = "",
    param: Params = None,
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
    target_far: TargetFar = None,
    max_far: Annotated[
        str,
        Option(metavar="RATE|none", help="The highest FAR that the threshold may admit."),
    ] = "0.05",
    live: Annotated[
        bool, Option("--live", help="Decide as a capture does, listening longer when in doubt.")
    ] = False,
    in_service: Annotated[
        bool,
        Option(
            "--in-service",
            help="Play the probes' sessions in order. Each is confirmed after it is scored, and "
            "the model is retrained as a server would.",
        ),
    ] = False,
    presence: Annotated[
        bool, Option("--presence", help="Also watch each recording: false alarms, and swaps.")
    ] = False,
    person_column: PersonColumn = None,
    session_column: SessionColumn = None,
    device: options.Device = None,
    sfreq: options.Sfreq = None,
    channel_names: options.ChannelNames = None,
    unit: options.Unit = None,
    encoding: Encoding = None,
    as_json: AsJson = False,
    scores: Annotated[
        Path | None, Option(metavar="OUT.csv", help="Write every comparison of --method.")
    ] = None,
    report: Annotated[
        Path | None, Option(metavar="OUT.html", help="Write a self-contained page with charts.")
    ] = None,
) -> None:
    """Measure error rates on a protocol, through the code that the server runs."""
    from app.entrypoints.cli.files.reading import reader_hints
    from app.platform.parallel import fan_out
    from core.common.progress import stage_progress
    from core.evaluation.choice import Choice, parse_choice
    from core.evaluation.experiment import Experiment, check_probe_seconds
    from core.evaluation.protocol import load_protocol
    from core.evaluation.significance import kruskal_wallis
    from core.evaluation.summary import summarise
    from core.signal.electrodes import layout_from

    check_probe_seconds(probe_seconds)
    ceiling = rate(max_far, "--max-far")
    choices = [Choice(method, features, parse_params(param or []))]
    choices += map(parse_choice, compare or [])
    for choice in choices:
        choice.on(["Cz"])  # a typing error should not wait for the files to be read
    hints = reader_hints(hints_from(device, sfreq, channel_names, unit))
    split = split_from(person_column, session_column)
    loaded = load_protocol(protocol, encoding, split).with_hints(hints)
    _check_outputs([scores, report], [protocol, *(row.file for row in loaded.rows)])
    labels = [label.strip() for label in (channels or "").split(",") if label.strip()]

    with stage_progress() as progress, fan_out():
        experiment = Experiment(loaded, layout_from(labels) if labels else None, progress)
        pipelines = [choice.on(experiment.channels) for choice in choices]
        evaluations = [
            experiment.run(
                pipeline,
                probe_seconds,
                target_far,
                ceiling,
                live=live,
                in_service=in_service,
                presence=presence,
            )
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
        print_json({**summaries[0], "compared": summaries[1:], "kruskal_wallis": test})
    else:
        _print_figures(summaries, test)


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
    from core.evaluation import wording

    say(wording.grading(summaries[0]))
    say(wording.statement(summaries[0]))
    say()
    say(f"{wording.design(summaries[0])} Brackets hold 95% intervals over people.")
    say()
    print_table(["", *(summary["name"] for summary in summaries)], wording.text_rows(summaries))
    say()
    if "presence" in summaries[0]:
        from core.evaluation.presence import CAVEAT, table_rows

        print_table(["Presence", *(each["name"] for each in summaries)], table_rows(summaries))
        say(CAVEAT)
        say()
    if days := wording.day_rows(summaries[0]):
        print_table(wording.DAY_HEADER, days)
        say()
    if test:
        say(wording.verdict(test))
    warn(wording.all_warnings(summaries))
