"""Options that several commands share."""

from contextlib import suppress
from typing import Annotated

from typer import Context, Option

from core.common.errors import InvalidRequest
from core.readers.common.devices import DEVICES

_HINTS = "If the file does not say"
_HEADSET = "Record from a headset, in place of a file"


def rate(text: str, flag: str) -> float | None:
    """A false-accept rate as it was typed; None for `none`."""
    if text.strip().lower() in ("none", "null"):
        return None
    with suppress(ValueError):
        if 0 < float(text) < 1:
            return float(text)
    raise InvalidRequest(f"{flag} is a fraction between 0 and 1: 0.01 stands for 1%.")


def _fraction(number: float | None) -> float | None:
    return None if number is None else rate(str(number), "--target-far")


AsJson = Annotated[bool, Option("--json", help="Print JSON.")]
Gallery = Annotated[
    str | None, Option(metavar="NAME", help="The gallery, if not the key's own or `default`.")
]
Yes = Annotated[bool, Option("--yes", "-y", help="Do not ask first.")]

Device = Annotated[
    str | None, Option(help=f"The headset: {', '.join(DEVICES)}.", rich_help_panel=_HINTS)
]
Sfreq = Annotated[float | None, Option(help="The sampling rate in Hz.", rich_help_panel=_HINTS)]
ChannelNames = Annotated[
    str | None,
    Option(metavar="A,B", help="The sites of the EEG columns, in order.", rich_help_panel=_HINTS),
]
Unit = Annotated[str | None, Option(help="uV, mV, V or nV.", rich_help_panel=_HINTS)]

Params = Annotated[
    list[str] | None,
    Option(
        "--param", metavar="NAME=VALUE", help="A parameter of the method or features. Repeatable."
    ),
]
TargetFar = Annotated[
    float | None,
    Option(
        metavar="RATE",
        help="Set the threshold for this FAR, such as 0.01, not at the EER.",
        callback=_fraction,
    ),
]
TargetFarOrNone = Annotated[
    str | None,
    Option(
        "--target-far",
        metavar="RATE",
        help="Set the threshold for this false-accept rate, such as 0.01. With `none`, it is set "
        "where both errors are equal.",
    ),
]
MaxFar = Annotated[
    str | None,
    Option(
        "--max-far",
        metavar="RATE",
        help="The highest false-accept rate to allow without --target-far, or `none`.",
    ),
]
Encoding = Annotated[
    str | None,
    Option(metavar="NAME", help="A protocol's code page, such as cp1251, if it is not UTF-8."),
]

Board = Annotated[
    str | None,
    Option(
        metavar="NAME", help="A BrainFlow board, such as cyton or muse-2.", rich_help_panel=_HEADSET
    ),
]
BoardOptions = Annotated[
    list[str] | None,
    Option(
        "--board-option",
        metavar="NAME=VALUE",
        help="How to reach it, such as serial_port=/dev/ttyUSB0. Repeatable.",
        rich_help_panel=_HEADSET,
    ),
]
Lsl = Annotated[
    str | None,
    Option(
        metavar="NAME",
        help="A Lab Streaming Layer stream: its name, or its type, such as EEG.",
        rich_help_panel=_HEADSET,
    ),
]
Seconds = Annotated[float, Option(help="How long to record.", rich_help_panel=_HEADSET)]


def hands_over(ctx: Context) -> bool:
    """Whether a group's sub-command runs next. If so, the options given before it count for it.

    Otherwise `people --gallery lab erase NAME` would erase in another gallery.
    """
    if ctx.invoked_subcommand:
        given = {name: value for name, value in ctx.params.items() if value is not None}
        ctx.default_map = {ctx.invoked_subcommand: given}
    return ctx.invoked_subcommand is not None
