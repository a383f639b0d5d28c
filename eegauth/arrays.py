"""Samples in memory, as the .npz file that the server reads. NumPy loads when first needed."""

import io
from typing import Any

from .errors import ClientError


def pack_samples(samples: Any) -> bytes:
    """An .npz file. As JSON, a few minutes of a research cap would pass the server's limit."""
    import numpy as np

    try:
        matrix: Any = np.ma.filled(np.ma.asarray(samples, dtype=float), np.nan)
    except (TypeError, ValueError):
        matrix = np.empty(0)
    if matrix.ndim != 2 or not matrix.size:
        raise ClientError(
            "unreadable_recording",
            "A recording is a path, a list of paths, a file's bytes, an MNE Raw or Epochs, or an "
            "array of numbers with one row for each channel.",
        )
    file = io.BytesIO()
    np.savez(file, samples=matrix)
    return file.getvalue()
