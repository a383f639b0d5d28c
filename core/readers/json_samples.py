"""Samples as JSON: the body of a request, or a file that holds the same object."""

from typing import Any

import numpy as np

from core import limits
from core.arrays import FloatArray
from core.errors import InvalidRequest, UnreadableRecording
from core.readers.channels import Column
from core.readers.draft import Draft
from core.readers.text import opening
from core.readers.upload import Upload
from core.recording import Hints, Recording

_SHAPE = "`samples` must be a list of channels, each a list of numbers (null where missing)."
_NUMBER_TYPES = {int, float, type(None)}


def recognises(data: bytes) -> bool:
    return opening(data).startswith(("{", "["))


def read(upload: Upload, hints: Hints) -> Recording:
    raise UnreadableRecording(_SHAPE)


def read_samples(samples: Any, hints: Hints) -> Recording:
    """Channels in rows, described by the hints alone."""
    matrix = as_matrix(samples)
    names = hints.channel_names
    if names and len(names) != len(matrix):
        turned = " It looks transposed: send one list a channel." * (len(names) == matrix.shape[1])
        raise InvalidRequest(
            f"`channel_names` has {len(names)} names, but `samples` has {len(matrix)} "
            f"channels.{turned}"
        )
    limits.check_columns(len(matrix))
    draft = Draft("JSON", [Column("")] * len(matrix), hints)
    draft.settle(None, matrix.shape[1])
    return draft.finish(matrix[list(draft.eeg.indexes)])


def as_matrix(samples: Any) -> FloatArray:
    if isinstance(samples, np.ndarray):
        if samples.ndim != 2 or samples.dtype.kind not in "fiu":
            raise UnreadableRecording(_SHAPE)
        return samples
    if not isinstance(samples, list | tuple) or not samples:
        raise UnreadableRecording(_SHAPE)
    for row in samples:
        if not isinstance(row, list | tuple) or not set(map(type, row)) <= _NUMBER_TYPES:
            raise UnreadableRecording(_SHAPE)
        if len(row) != len(samples[0]):
            raise UnreadableRecording("The channels in `samples` differ in length.")
    return np.array(samples, float)
