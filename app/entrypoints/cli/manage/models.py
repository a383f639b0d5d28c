"""`eegauth retrain` and `eegauth models`."""

from typing import Annotated

import typer

from app.entrypoints.cli import options
from app.entrypoints.cli.output import (
    confirm,
    percent,
    print_facts,
    print_json,
    print_table,
    say,
    warn,
)
from app.entrypoints.cli.wording import in_command_words
from core.common.errors import InvalidRequest
from core.common.parameters import parse_params
from core.common.progress import stage_progress
from eegauth import Client, Model

cli = typer.Typer()

ModelId = Annotated[str, typer.Argument(metavar="ID", help="From `eegauth models`.")]

_RATES = {"eer": "Equal error rate", "far": "False accepts", "frr": "False rejects"}
_AS_IT_IS = "as the gallery has it"


def retrain(
    method: Annotated[
        str | None, typer.Option(help="mssvdd or gmm-map.", show_default=_AS_IT_IS)
    ] = None,
    features: Annotated[
        str | None, typer.Option(help="The feature set.", show_default=_AS_IT_IS)
    ] = None,
    params: options.Params = None,
    target_far: options.TargetFarOrNone = None,
    activation: Annotated[
        str | None,
        typer.Option(
            "--activate",
            metavar="WHEN",
            help="When to switch to the new model: if-no-worse, always or never.",
            show_default="if-no-worse; always with --method, --features or --param",
        ),
    ] = None,
    wait: Annotated[bool, typer.Option(help="Wait for the model, and show it.")] = True,
    gallery: options.Gallery = None,
    as_json: options.AsJson = False,
) -> None:
    """Train a new model on everyone, and switch to it unless it is worse. Logins go on."""
    parsed = parse_params(params) if params else None
    rate = None if target_far is None else options.rate(target_far, "--target-far")
    when = activation and activation.replace("-", "_")
    if when not in (None, "if_no_worse", "always", "never"):
        raise InvalidRequest("--activate is if-no-worse, always or never.")
    with Client(gallery=gallery) as client:
        run = client.retrain(
            method=method,
            features=features,
            params=parsed,
            target_far=rate,
            at_eer=target_far is not None and rate is None,
            activate=when,
        )
        _report(wait_for(client, run.id) if wait else run, as_json)


@cli.callback(invoke_without_command=True)
@cli.command("list")
def list_models(
    ctx: typer.Context, gallery: options.Gallery = None, as_json: options.AsJson = False
) -> None:
    """List a gallery's models and training runs, newest first."""
    if options.hands_over(ctx):
        return
    with Client(gallery=gallery) as client:
        models = client.list_models()
    if as_json:
        print_json([model.json for model in models])
    elif not models:
        say("No model yet. The first trains by itself: `eegauth galleries` shows what it needs.")
    else:
        headings = ("Id", "Status", "Method", "EER", "People", "Created", "Grade")
        print_table(headings, map(_row, models))
        for model in models:
            if model.active and model.verdict:
                say()
                say(f"The active model: {in_command_words(model.verdict)}")


@cli.command()
def show(id: ModelId, gallery: options.Gallery = None, as_json: options.AsJson = False) -> None:
    """Show a model's validation figures and warnings."""
    with Client(gallery=gallery) as client:
        _report(client.get_model(id), as_json)


@cli.command()
def activate(id: ModelId, gallery: options.Gallery = None, as_json: options.AsJson = False) -> None:
    """Roll back or forward to a model, with everyone enrolled since."""
    with Client(gallery=gallery) as client:
        _report(client.activate_model(id), as_json)


@cli.command()
def delete(id: ModelId, gallery: options.Gallery = None, yes: options.Yes = False) -> None:
    """Delete a model that is not active, or withdraw a training run."""
    with Client(gallery=gallery) as client:
        confirm(f"Delete model {id}?", yes)
        client.delete_model(id)
    say(f"Deleted model {id}.")


def wait_for(client: Client, id: str) -> Model:
    with stage_progress() as progress:
        return client.wait_for_model(
            id, progress=lambda model: progress(model.status.capitalize(), model.progress)
        )


def _row(model: Model) -> tuple[object, ...]:
    figures = model.validation
    eer, people = (percent(figures["eer"]), figures["n_people"]) if figures else (None, None)
    if figures and figures.get("frr_basis") == "simulated":
        eer = f"{eer} (simulated)"
    return model.id, _status(model), model.method, eer, people, model.created_at, model.grade


def _status(model: Model) -> str:
    if model.status == "training":
        return f"training, {model.progress:.0%}"
    if model.active:
        return "active"
    return "held" if model.held else model.status


def _report(model: Model, as_json: bool) -> None:
    if as_json:
        print_json(model.json)
        return
    params = "".join(f", {name}={value}" for name, value in model.params.items())
    facts: dict[str, object] = {
        "Model": model.id,
        "Status": f"{_status(model)}: {model.error}" if model.error else _status(model),
        "Method": f"{model.method} on {model.features}{params}",
    }
    if model.grade:
        facts |= {"Grade": model.grade, "Verdict": in_command_words(model.verdict or "")}
    if model.easily_matched:
        facts["Own thresholds"] = model.easily_matched
    print_facts(facts | _validation(model))
    _print_left_out(model)
    warn(model.warnings)
    if model.held and not model.active:
        say(f"Not made active. {in_command_words(model.held)}", "bold yellow")
        say(f"To use it all the same: eegauth models activate {model.id} --gallery {model.gallery}")


def _print_left_out(model: Model) -> None:
    if not model.left_out:
        return
    say()
    print_table(
        ("Left out of training", "Person", "Why", "Other person"),
        [(r.recording, r.person, r.kind.replace("_", " "), r.other_person) for r in model.left_out],
    )
    say("If one is misfiled, remove it with `eegauth people delete-recording ID`.")
    say("If it is rightly filed, say so with `eegauth people overrule ID`.")


def _validation(model: Model) -> dict[str, str]:
    if not (figures := model.validation):
        return {}
    point = f"for a FAR of {percent(model.target_far)}" if model.target_far else "at the EER"
    if model.max_far and not model.target_far:
        point += f", but for a FAR of at most {percent(model.max_far)}"
    by_logins = figures.get("capture_frr") is not None
    people = figures["n_people_with_sessions" if by_logins else "n_people"]
    facts = {
        "Threshold": f"{model.threshold:.2f}, {point}",
        "Validated on": f"{people} people; {figures['n_genuine']:,} genuine and "
        f"{figures['n_impostor']:,} impostor trials",
    }
    for name, label in _RATES.items():
        low, high = map(percent, figures[f"{name}_interval"])
        facts[label] = f"{percent(figures[name])} (95% interval {low} to {high})"
    if figures.get("frr_basis") == "simulated":
        facts["Equal error rate"] += ", with another day only simulated"
        facts["False rejects"] = "not measured: too few people have a second session"
    if (strangers := figures.get("far_strangers")) is not None:
        facts["Strangers accepted"] = f"{percent(strangers)} of people whom it was not trained on"
    if by_logins:
        far, frr = percent(figures["capture_far"]), percent(figures["capture_frr"])
        facts["In captures"] = f"{far} false accepts and {frr} false rejects"
    if (same_day := figures.get("frr_same_day")) is not None:
        facts["False rejects, same day"] = percent(same_day)
    if (chance := figures.get("far_before_delay")) is not None:
        facts["Impostor gets in"] = f"{percent(chance)} in all their tries before the first delay"
    if enrolled := figures.get("gallery"):
        raised = "; the threshold was raised for it" if enrolled["raised"] else ""
        facts["Among the enrolled"] = f"{percent(enrolled['far'])} false accepts{raised}"
    return facts
