"""`eegauth dataset`: fetch public recordings and write their protocol."""

import shlex
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from core.common.errors import InvalidRequest


def dataset(
    name: Annotated[str, typer.Argument(help="The data set: eegmmidb (about 190 MB).")],
    folder: Annotated[Path, typer.Argument(help="Where the recordings and the protocol go.")],
    mirror: Annotated[
        str | None,
        typer.Option(
            metavar="URL", help="A copy of the set's folder to use.", show_default="PhysioNet"
        ),
    ] = None,
) -> None:
    """Download a public data set and write its protocol. Run it again to resume."""
    from app.entrypoints.cli.datasets import eegmmidb
    from core.common.progress import stage_progress

    if name != "eegmmidb":
        raise InvalidRequest(f"Unknown data set: {name!r}. Choose from: eegmmidb.")
    try:
        with stage_progress() as progress:
            protocol = eegmmidb.download(folder, mirror, partial(progress, "Download"))
    except OSError as error:
        raise InvalidRequest(f"Cannot write to {folder}: {error.strerror}.") from None
    print(eegmmidb.CREDIT)
    print(f"Next: eegauth evaluate {shlex.quote(str(protocol))}")
