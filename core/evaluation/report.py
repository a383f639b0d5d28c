"""One HTML page that needs no other file, no network and no script."""

from base64 import b64encode
from collections.abc import Sequence
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from . import charts, presence, wording
from .scores import Scores
from .summary import Summary

_TEMPLATES = Environment(
    loader=FileSystemLoader(Path(__file__).parent),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_TEMPLATES.filters["base64"] = lambda text: b64encode(text.encode()).decode()


def render_report(
    summaries: Sequence[Summary], scores: Sequence[Scores], test: Summary | None
) -> str:
    curves = [
        (own.genuine, own.impostor, summary["threshold"])
        for own, summary in zip(scores, summaries, strict=True)
    ]
    return _TEMPLATES.get_template("report.html").render(
        summaries=summaries,
        scores=scores,
        curves=curves,
        test=test,
        charts=charts,
        presence=presence,
        wording=wording,
    )
