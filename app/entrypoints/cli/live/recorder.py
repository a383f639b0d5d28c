"""Guides the person in a headset: check the contact, count down, record."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn

from app.entrypoints.cli.live.headset import Headset
from app.entrypoints.cli.output import say
from core.common.errors import InvalidRequest, PoorQuality
from eegauth import Client

_CHECK_SECONDS = 4.0
_CHECKS = 5
_COUNT_FROM = 3
_SHORTEST, _LONGEST = 3, 1800


def record(client: Client, headset: Headset, seconds: float) -> bytes:
    if not _SHORTEST <= seconds <= _LONGEST:
        raise InvalidRequest(f"--seconds must be from {_SHORTEST} to {_LONGEST}.")
    client.get_key()  # a wrong key or address should not cost anyone a sitting
    say("Connecting to the headset.", stderr=True)
    with headset.streaming():
        _wait_for_contact(client, headset)
        _count_in(f"Sit still and relax for {seconds:g} s.")
        headset.discard()
        with countdown("Recording", seconds) as tick:
            return headset.record(seconds, tick)


def _count_in(request: str) -> None:
    say(request, "bold", stderr=True)
    with countdown("Starting in", _COUNT_FROM) as tick:
        for left in range(_COUNT_FROM, 0, -1):
            tick(left)
            time.sleep(1)


def _wait_for_contact(client: Client, headset: Headset) -> None:
    """Gives time to fix every electrode, then goes on if those that work are enough."""
    for _ in range(_CHECKS):
        headset.discard()
        with countdown("Checking contact", _CHECK_SECONDS) as tick:
            sample = headset.record(_CHECK_SECONDS, tick)
        quality = client.inspect(sample, **headset.server_hints).quality
        total = len(quality.channels)
        good = f"{total - len(quality.bad_channels)} of {total} electrodes are good."
        if quality.usable and not quality.bad_channels:
            say(good, "green", stderr=True)
            return
        say(good if quality.usable else "The signal is not usable yet.", "yellow", stderr=True)
        for warning in quality.warnings:
            say(f"  {warning}", stderr=True)
    if not quality.usable:
        raise PoorQuality(f"Nothing was recorded: {quality.warnings[0]}")


@contextmanager
def countdown(label: str, seconds: float) -> Iterator[Callable[[float], None]]:
    """Gives a function of the seconds left. Off a terminal it shows nothing."""
    console = Console(stderr=True)
    columns = (TextColumn(label), BarColumn(), TextColumn("{task.description}"))
    with Progress(
        *columns,
        console=console,
        transient=True,
        redirect_stdout=False,
        disable=not console.is_terminal,
    ) as bar:
        task = bar.add_task("", total=seconds)
        yield lambda left: bar.update(
            task, completed=seconds - left, description=f"{math.ceil(left)} s"
        )
