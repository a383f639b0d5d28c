"""The names that outside programs rely on. `python -m tests.released.interface` adds new ones."""

from dataclasses import fields, is_dataclass
from pathlib import Path

import typer

import eegauth as client
from app.entrypoints.cli.main import cli
from app.entrypoints.web.application import create_app
from app.platform.settings import Settings
from core.evaluation.comparison import ALL_METHODS
from core.recognition.catalogue import FEATURE_SETS

RELEASED = Path(__file__).with_name("interface.txt")


def names():
    settings = {f"setting EEGAUTH_{name.upper()}" for name in Settings.model_fields}
    command = typer.main.get_command(cli)
    return {*settings, *_http(), *_commands("eegauth", command), *_python(), *_parameters()}


def _http():
    description = create_app(None, None).openapi()
    for path, methods in description["paths"].items():
        for method, operation in methods.items():
            route = f"route {method.upper()} {path}"
            bodies = operation.get("requestBody", {}).get("content", {}).values()
            yield route
            yield from (f"{route} {each['name']}" for each in operation.get("parameters", ()))
            for body in bodies:
                yield from (f"{route} {name}" for name in body["schema"].get("properties", ()))
    for title, schema in description["components"]["schemas"].items():
        yield from (f"field {title}.{name}" for name in schema.get("properties", ()))


def _commands(prefix, command):
    yield f"command {prefix}"
    flags = (flag for each in command.params for flag in each.opts if flag.startswith("-"))
    yield from (f"command {prefix} {flag}" for flag in flags)
    for name, sub_command in getattr(command, "commands", {}).items():
        yield from _commands(f"{prefix} {name}", sub_command)


def _python():
    for name in client.__all__:
        public = getattr(client, name)
        members = [each.name for each in fields(public)] if is_dataclass(public) else vars(public)
        yield f"python {name}"
        yield from (f"python {name}.{member}" for member in members if not member.startswith("_"))


def _parameters():
    for name, configurable in (ALL_METHODS | FEATURE_SETS).items():
        yield f"choice {name}"
        yield from (f"parameter {name} {each.name}" for each in fields(configurable))


if __name__ == "__main__":
    earlier = RELEASED.read_text().splitlines() if RELEASED.exists() else []
    RELEASED.write_text("\n".join(sorted(names().union(earlier))) + "\n")
