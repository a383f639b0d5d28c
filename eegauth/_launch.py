"""Starts the server's code, in processes of its own.

`app`, `core` and `migrations` are names that other projects use, so the wheel keeps them inside
this package, and only these processes put them on their path. The client and the library
never do.
"""

import runpy
import sys
from pathlib import Path

from ._bundled import ROOT

_PACKAGES = ("app", "core", "migrations")


def put_server_on_path() -> None:
    for name in _PACKAGES:
        loaded = sys.modules.get(name)
        if loaded and ROOT / name not in map(_resolved, getattr(loaded, "__path__", ())):
            raise ImportError(f"This process has a `{name}` of its own. Give eegauth another one.")
    if sys.path[:1] != [str(ROOT)]:
        sys.path.insert(0, str(ROOT))


def command_for(module: str) -> list[str]:
    """The start of a command line that runs one of the server's modules."""
    return [sys.executable, "-P", "-m", "eegauth._launch", module]


def main(module: str = "app.entrypoints.cli") -> None:
    """The `eegauth` command."""
    put_server_on_path()
    runpy.run_module(module, run_name="__main__")


def _resolved(folder: str) -> Path:
    return Path(folder).resolve()


if __name__ == "__main__":
    main(sys.argv.pop(1))
