"""Loads BrainFlow, also where `pkg_resources` is gone.

BrainFlow finds its native library through that module: in old releases always, in new ones on
Python 3.11. Current setuptools no longer has it, so a stand-in answers the one call.
"""

import importlib
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from types import ModuleType

from core.common.errors import InvalidRequest


def load_board_shim() -> ModuleType:
    try:
        with _pkg_resources():
            board_shim = importlib.import_module("brainflow.board_shim")
            board_shim.BoardShim.disable_board_logger()  # the first call loads the library
    except ImportError:
        raise InvalidRequest(
            "--board needs BrainFlow. Install eegauth with its `headset` extra, or run "
            "`pip install brainflow`."
        ) from None
    except OSError as error:
        raise InvalidRequest(f"BrainFlow's library does not load here: {error}") from None
    return board_shim


@contextmanager
def _pkg_resources() -> Iterator[None]:
    stand_in = ModuleType("pkg_resources")
    vars(stand_in)["resource_filename"] = _resource_filename
    real = sys.modules.get("pkg_resources")
    sys.modules["pkg_resources"] = stand_in
    try:
        yield
    finally:
        del sys.modules["pkg_resources"]
        if real:
            sys.modules["pkg_resources"] = real


def _resource_filename(module: str, resource: str) -> str:
    return str(Path(sys.modules[module].__file__ or "").parent / resource)
