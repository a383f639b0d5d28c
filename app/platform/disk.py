"""Files that must outlive a power cut."""

import os
import sys
from contextlib import suppress
from typing import IO, Any

if sys.platform == "darwin":
    import fcntl


def flush_to_disk(file: IO[Any]) -> None:
    file.flush()
    os.fsync(file.fileno())
    if sys.platform == "darwin":
        # There fsync stops at the drive's cache. Some network file systems offer nothing more.
        with suppress(OSError):
            fcntl.fcntl(file.fileno(), fcntl.F_FULLFSYNC)
