"""`eegauth galleries`."""

from typing import Annotated, Any

import typer
from typer import Option

from app.entrypoints.cli import options
from app.entrypoints.cli.output import (
    confirm,
    counted,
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
from eegauth import Client, Gallery

cli = typer.Typer()

Name = Annotated[str, typer.Argument(metavar="NAME")]
ProbeSeconds = Annotated[float | None, Option(help="Usable seconds that a probe needs.")]
HideScores = Annotated[
    bool | None, Option("--hide-scores/--show-scores", help="For keys without `admin`.")
]
Lockout = Annotated[bool | None, Option(help="Delay, then stop, attempts that keep failing.")]
AdaptTemplates = Annotated[bool | None, Option(help="Adapt templates to confident logins.")]
AutoRetrain = Annotated[bool | None, Option(help="Retrain as confirmed days come in.")]
Wiring = Annotated[
    str | None,
    Option(metavar="A,B", help="The site on each pin of a board; - if unused. `none` removes it."),
]
MuseScale = Annotated[
    str | None, Option(help="standard, mind-monitor, brainflow-5.22 or as-recorded.")
]
LegacyDaisyPairing = Annotated[
    bool | None, Option(help="The browser pairs a Daisy's packets as in version 0.2.0.")
]
ReturnOrigins = Annotated[
    list[str] | None,
    Option(
        "--return-origin",
        metavar="URL",
        help="A site that the capture page may return to, such as https://app.example.org. "
        "Repeatable. Replaces the list; `none` empties it.",
    ),
]


@cli.callback(invoke_without_command=True)
@cli.command("list")
def list_galleries(ctx: typer.Context, as_json: options.AsJson = False) -> None:
    """List the galleries: populations, each on one electrode layout."""
    if options.hands_over(ctx):
        return
    with Client() as client:
        galleries = client.list_galleries()
    if as_json:
        print_json([gallery.json for gallery in galleries])
        return
    print_table(
        ("Gallery", "Channels", "People", "Background", "Model", "Grade"),
        [
            (
                g.name,
                g.channels and len(g.channels),
                g.people,
                g.background_people,
                _model(g),
                g.grade,
            )
            for g in galleries
        ],
    )


@cli.command()
def show(name: Name, as_json: options.AsJson = False) -> None:
    """Show a gallery's layout and policy."""
    with Client() as client:
        _report(client.get_gallery(name), as_json)


@cli.command()
def create(
    ctx: typer.Context,
    name: Name,
    channels: Annotated[
        str | None, Option(metavar="A,B", help="Its sites.", show_default="the first recording's")
    ] = None,
    method: Annotated[str | None, Option(help="mssvdd or gmm-map.")] = None,
    features: Annotated[str | None, Option(help="The feature set.")] = None,
    params: options.Params = None,
    enroll_seconds: Annotated[float | None, Option(help="Usable seconds that enroll.")] = None,
    target_far: options.TargetFarOrNone = None,
    max_far: options.MaxFar = None,
    probe_seconds: ProbeSeconds = None,
    hide_scores: HideScores = None,
    lockout: Lockout = None,
    adapt_templates: AdaptTemplates = None,
    auto_retrain: AutoRetrain = None,
    return_origins: ReturnOrigins = None,
    wiring: Wiring = None,
    muse_scale: MuseScale = None,
    as_json: options.AsJson = False,
) -> None:
    """Create a gallery."""
    fields = _fields(ctx.params)
    with Client() as client:
        _report(client.create_gallery(name, **fields), as_json)


@cli.command()
def change(
    ctx: typer.Context,
    name: Name,
    target_far: options.TargetFarOrNone = None,
    max_far: options.MaxFar = None,
    at_eer: Annotated[bool, Option("--at-eer", help="The same as --target-far none.")] = False,
    probe_seconds: ProbeSeconds = None,
    hide_scores: HideScores = None,
    lockout: Lockout = None,
    adapt_templates: AdaptTemplates = None,
    auto_retrain: AutoRetrain = None,
    return_origins: ReturnOrigins = None,
    wiring: Wiring = None,
    muse_scale: MuseScale = None,
    legacy_daisy_pairing: LegacyDaisyPairing = None,
    as_json: options.AsJson = False,
) -> None:
    """Change a gallery's policy. The threshold moves at the next retrain."""
    if at_eer and target_far is not None:
        raise InvalidRequest("Give --target-far or --at-eer, not both.")
    policy = _fields(ctx.params) | ({"target_far": None} if at_eer else {})
    with Client() as client:
        _report(client.change_gallery(name, **policy), as_json)


@cli.command()
def erase(name: Name, yes: options.Yes = False) -> None:
    """Erase a gallery with its people, models and keys."""
    with Client() as client:
        confirm(f"Erase the gallery {name}, with all its people, models and keys?", yes)
        client.erase_gallery(name)
    say(f"Erased the gallery {name}.")


def _fields(given: dict[str, Any]) -> dict[str, Any]:
    """The options have the names of the API's fields. One that is left out stays as it is."""
    return {
        name: _parsed(name, value)
        for name, value in given.items()
        if name not in ("name", "as_json", "at_eer") and value not in (None, (), [])
    }


def _parsed(name: str, value: Any) -> Any:
    match name:
        case "channels":
            return value and [site.strip() for site in value.split(",")]
        case "params":
            return parse_params(value)
        case "target_far" | "max_far":
            return options.rate(value, f"--{name.replace('_', '-')}")
        case "wiring":
            return None if value == "none" else value.split(",")
        case "return_origins":
            origins = (origin.strip() for listed in value for origin in listed.split(","))
            return [origin for origin in origins if origin.lower() not in ("", "none")]
    return value


def _confirmed_logins(gallery: Gallery) -> str | None:
    if not (logins := gallery.confirmed_logins) or not logins["attempts"]:
        return None
    return f"{logins['attempts']:,}, of which {percent(logins['frr'])} were rejected"


def _model(gallery: Gallery) -> str:
    if gallery.active_model:
        return gallery.active_model
    if gallery.people_needed:
        return f"needs {counted(gallery.people_needed, 'more person', 'more people')}"
    return "none yet"


def _report(gallery: Gallery, as_json: bool) -> None:
    if as_json:
        print_json(gallery.json)
        return
    print_facts(
        {
            "Gallery": gallery.name,
            "Channels": gallery.channels or "those of its first recording",
            "People": f"{gallery.people}, and {gallery.background_people} as background",
            "Model": _model(gallery),
            "Grade": gallery.grade,
            "Verdict": gallery.verdict and in_command_words(gallery.verdict),
            "Confirmed logins": _confirmed_logins(gallery),
            "Method": f"{gallery.method} on {gallery.features}",
            "Target FAR": percent(gallery.target_far) if gallery.target_far else "none: the EER",
            "Highest FAR": percent(gallery.max_far) if gallery.max_far else "no limit",
            "Seconds needed": f"{gallery.enroll_seconds:g} to enroll, "
            f"{gallery.probe_seconds:g} for a probe",
            "Hides scores": gallery.hide_scores,
            "Locks out": gallery.lockout,
            "Adapts templates": gallery.adapt_templates,
            "Retrains by itself": gallery.auto_retrain,
            "Wiring": gallery.wiring,
            "Muse scale": gallery.muse_scale,
            "Legacy Daisy pairing": gallery.legacy_daisy_pairing or None,
            "Returns to": gallery.return_origins,
        }
    )
    warn(gallery.warnings)
