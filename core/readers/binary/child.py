"""Runs a library that a damaged file can crash or hang in a process of its own.

The file goes to its standard input, and plain arrays come back on its standard output.
"""

import os
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path

from ...common.arrays import Arrays, pack, unpack
from ...common.errors import TooLarge

_TOO_LARGE = 3
_BASE_SECONDS = 20
_BYTES_PER_SECOND = 2**21


def run_module(module: str, data: bytes) -> Arrays:
    """`module` calls `serve` when it is run as a program."""
    # The library loads `core` under a longer name. The child has a path of its own, and need not.
    module = module[module.rindex("core.readers.") :]
    child = subprocess.run(
        [sys.executable, "-P", "-m", module],
        input=data,
        capture_output=True,
        timeout=_BASE_SECONDS + len(data) / _BYTES_PER_SECOND,
        # Threads for linear algebra would only reserve memory.
        env=os.environ
        | {"PYTHONPATH": str(Path(__file__).parents[3]), "OPENBLAS_NUM_THREADS": "1"},
    )
    if child.returncode == _TOO_LARGE:
        raise TooLarge(child.stdout.decode())
    child.check_returncode()
    return unpack(child.stdout)


def serve(extract: Callable[[bytes], Arrays]) -> None:
    try:
        sys.stdout.buffer.write(pack(extract(sys.stdin.buffer.read())))
    except TooLarge as refusal:
        sys.stdout.write(refusal.detail)
        sys.exit(_TOO_LARGE)
