"""Keeps a library's warnings, which can quote a file's header, out of the log."""

import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

# MNE's log level and Python's warning filters belong to the whole process.
_LOCK = threading.Lock()


@contextmanager
def quietly() -> Iterator[None]:
    with _LOCK, warnings.catch_warnings(action="ignore"):
        yield
