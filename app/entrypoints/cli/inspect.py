"""`eegauth inspect`: what the service would make of a recording."""

import json
import textwrap
from pathlib import Path
from typing import Annotated, Any

import typer

from app.entrypoints.cli import options
from app.entrypoints.cli.wording import in_command_words

_LABEL_WIDTH = 10
_LINE_WIDTH = 100


def inspect(
    files: Annotated[
        list[Path],
        typer.Argument(help="One recording: its file, or its parts.", metavar="FILE..."),
    ],
    device: options.Device = None,
    sfreq: options.Sfreq = None,
    channel_names: options.ChannelNames = None,
    unit: options.Unit = None,
    as_json: options.AsJson = False,
) -> None:
    """Show what is read from a recording, assumed and ignored, and how good the signal is."""
    from core.readers.reading import read_files
    from core.signal import inspection
    from core.signal.recording import Hints

    names = tuple(channel_names.split(",")) if channel_names else None
    recording = read_files(files, Hints(device, sfreq, names, unit))
    report = inspection.inspect(recording)
    typer.echo(json.dumps(report) if as_json else _readable(report))


def _readable(report: dict[str, Any]) -> str:
    quality = report["quality"]
    verdict = "usable" if quality["usable"] else "not usable"
    rows = [
        ("Format", report["format"]),
        ("Signal", f"{report['seconds']:.1f} s at {report['sfreq']:g} Hz"),
        ("Channels", f"{len(report['channels'])}: {', '.join(report['channels'])}"),
        ("Ignored", ", ".join(report["ignored_channels"])),
        *(("Assumed", assumption) for assumption in report["assumptions"]),
        *(("Warning", warning) for warning in report["warnings"]),
        ("Quality", f"{verdict}, {quality['usable_seconds']:.1f} s of good signal"),
        *(("", warning) for warning in quality["warnings"]),
    ]
    return "\n".join(
        textwrap.fill(
            in_command_words(text),
            _LINE_WIDTH,
            initial_indent=label.ljust(_LABEL_WIDTH),
            subsequent_indent=" " * _LABEL_WIDTH,
            break_on_hyphens=False,
        )
        for label, text in rows
        if text
    )
