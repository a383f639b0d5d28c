"""What the client commands print. Names come from anyone, so none is ever markup or an escape."""

import json
import os
import sys
import unicodedata
from collections.abc import Iterable, Sequence
from datetime import datetime
from pathlib import Path
from typing import Any

import typer
from rich import box
from rich.console import Console
from rich.table import Column, Table

from app.entrypoints.cli.wording import in_command_words
from core.common.errors import InvalidRequest

_UNPRINTABLE = ("Cc", "Cs", "Zl", "Zp")
_DIRECTION_OVERRIDES = "\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069"
_PIPE_WIDTH = 10_000
_NAMES_IN_A_LINE = 3


def printable(text: object) -> str:
    return "".join(
        ascii(c)[1:-1]
        if unicodedata.category(c) in _UNPRINTABLE or c in _DIRECTION_OVERRIDES
        else c
        for c in str(text)
    )


def say(line: str = "", style: str | None = None, *, stderr: bool = False) -> None:
    _console(stderr).print(printable(line), style=style)


def warn(warnings: Iterable[str], *, stderr: bool = False) -> None:
    for warning in dict.fromkeys(warnings):
        say(f"Warning: {in_command_words(warning)}", "yellow", stderr=stderr)


def print_json(document: Any) -> None:
    print(json.dumps(document, indent=2))


def print_table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    columns = (Column(heading, overflow="fold") for heading in headings)
    table = Table(*columns, box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    table.collapse_padding = True
    for row in rows:
        table.add_row(*map(_cell, row))
    _print_trimmed(table)


def print_facts(facts: dict[str, object]) -> None:
    grid = Table.grid(Column(style="bold"), Column(overflow="fold"), padding=(0, 2))
    for label, fact in facts.items():
        grid.add_row(label, _cell(fact))
    _print_trimmed(grid)


def percent(rate: float) -> str:
    return f"{100 * rate:.3g}%"


def counted(number: int, one: str, several: str = "") -> str:
    return f"{number:,} {one if number == 1 else several or one + 's'}"


def some(names: Sequence[str]) -> str:
    """All of a few names, or the first of many."""
    if len(names) > _NAMES_IN_A_LINE + 1:
        names = [*names[:_NAMES_IN_A_LINE], f"{len(names) - _NAMES_IN_A_LINE:,} more"]
    return f"{', '.join(names[:-1])} and {names[-1]}" if len(names) > 1 else names[0]


def confirm(question: str, yes: bool) -> None:
    """Before something that cannot be undone."""
    if yes:
        return
    if not sys.stdin.isatty():
        raise InvalidRequest(f"{question} That cannot be undone: add --yes.")
    typer.confirm(f"{printable(question)} That cannot be undone.", abort=True, err=True)


def write_private(path: Path, content: bytes) -> None:
    """A new file that only its owner can read."""
    with open(path, "xb", opener=lambda name, flags: os.open(name, flags, 0o600)) as file:
        file.write(content)


def _print_trimmed(table: Table) -> None:
    console = _console()
    with console.capture() as capture:
        console.print(table)
    for line in capture.get().splitlines():
        print(line.rstrip())


def _cell(value: object) -> str:
    match value:
        case None | []:
            return "-"
        case bool():
            return "yes" if value else "no"
        case datetime():
            return value.astimezone().strftime("%Y-%m-%d %H:%M")
        case list():
            return printable(", ".join(value))
    return printable(value)


def _console(stderr: bool = False) -> Console:
    console = Console(stderr=stderr, markup=False, highlight=False, emoji=False)
    if not console.is_terminal:
        # One line stays one line, for grep and cut.
        console.width = _PIPE_WIDTH
    return console
