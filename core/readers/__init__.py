"""Bytes in, `Recording` out. `formats` holds the readers.

The entry points load on first use, so that `companions` can be imported without NumPy.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from core.readers.reading import from_samples, read_path, read_recording

__all__ = ["from_samples", "read_path", "read_recording"]


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(name)
    return getattr(import_module("core.readers.reading"), name)
