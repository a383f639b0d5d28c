"""Progress of work that goes through named stages, on standard error."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import Progress

_SECONDS_BETWEEN_LINES = 3.0


@contextmanager
def stage_progress() -> Iterator[Callable[[str, float], None]]:
    """Gives a function of (stage, share done): a bar on a terminal, a few lines in a log."""
    console = Console(stderr=True)
    if not console.is_terminal:
        yield _line_writer(console)
        return
    with Progress(console=console, transient=True, redirect_stdout=False) as bar:
        task = bar.add_task("Start", total=1.0)
        yield lambda stage, share: bar.update(task, description=stage, completed=share)


def _line_writer(console: Console) -> Callable[[str, float], None]:
    last = time.monotonic()

    def write(stage: str, share: float) -> None:
        nonlocal last
        if time.monotonic() - last >= _SECONDS_BETWEEN_LINES:
            last = time.monotonic()
            console.out(f"{stage}: {share:.0%}", highlight=False)

    return write
