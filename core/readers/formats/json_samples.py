"""Samples as JSON: the body of a request, or a file that holds the same object."""

import json
from collections.abc import Mapping
from typing import Any

import numpy as np
import orjson

from core.common.arrays import FloatArray
from core.common.errors import InvalidRequest, UnreadableRecording
from core.readers.common.channels import Column
from core.readers.common.draft import Draft
from core.readers.common.json_size import check_json
from core.readers.common.text import open_text, opening
from core.readers.common.upload import Upload
from core.signal import limits
from core.signal.recording import Hints, Recording

_SHAPE = "`samples` must be a list of channels, each a list of numbers (null where missing)."
_NUMBER_TYPES = {int, float, type(None)}


def recognises(data: bytes) -> bool:
    text = "".join(opening(data).split())
    return text.startswith(("{", "[[", "[{", "[]"))


def read(upload: Upload, hints: Hints) -> Recording:
    document = _parse(upload.data)
    fields = document if isinstance(document, dict) else {"samples": document}
    fields = {key.strip().lower(): value for key, value in fields.items()}
    if "samples" not in fields:
        raise UnreadableRecording(
            "The JSON is not a recording: it needs `samples`, `sfreq` and `channel_names`."
        )
    matrix = _as_matrix(fields["samples"])
    names, unit, sfreq = description(fields)
    if names and len(names) != len(matrix):
        raise UnreadableRecording(_miscounted(len(names), matrix))
    limits.check_columns(len(matrix))
    columns = [Column(name, unit, True) for name in names or [""] * len(matrix)]
    return _recording(matrix, columns, sfreq, hints)


def read_samples(samples: Any, hints: Hints) -> Recording:
    """Channels in rows, described by the hints alone."""
    matrix = _as_matrix(samples)
    if hints.channel_names and len(hints.channel_names) != len(matrix):
        raise InvalidRequest(_miscounted(len(hints.channel_names), matrix))
    limits.check_columns(len(matrix))
    return _recording(matrix, [Column("")] * len(matrix), None, hints)


def description(fields: Mapping[str, Any]) -> tuple[list[str], str, float | None]:
    """The channel names, unit and rate that a JSON or .npz file gives beside its samples."""
    names, unit, sfreq = (
        fields.get("channel_names") or [],
        fields.get("unit") or "",
        fields.get("sfreq"),
    )
    names = names.split(",") if isinstance(names, str) else names
    if not isinstance(names, list) or not all(isinstance(text, str) for text in (*names, unit)):
        raise UnreadableRecording("`channel_names` must be a list of strings, and `unit` a string.")
    try:
        return names, unit, None if sfreq is None else float(sfreq)
    except (TypeError, ValueError):
        raise UnreadableRecording("`sfreq` must be a number of hertz.") from None


def _parse(data: bytes) -> Any:
    check_json(data)
    text = open_text(data).read().lstrip("\ufeff").rstrip("\0\x1a")
    try:
        return orjson.loads(text)
    except orjson.JSONDecodeError:
        pass
    try:
        return json.loads(text)  # slower, but takes the NaN that Python writes
    except json.JSONDecodeError as error:
        raise UnreadableRecording(
            f"The JSON is invalid at line {error.lineno}, column {error.colno}: {error.msg}."
        ) from None


def _recording(
    matrix: FloatArray, columns: list[Column], sfreq: float | None, hints: Hints
) -> Recording:
    draft = Draft("JSON", columns, hints)
    draft.settle(sfreq, matrix.shape[1])
    return draft.finish(matrix[list(draft.eeg.indexes)])


def _miscounted(n_names: int, matrix: FloatArray) -> str:
    turned = " It looks transposed: send one list a channel." * (n_names == matrix.shape[1])
    return f"`channel_names` has {n_names} names, but `samples` has {len(matrix)} channels.{turned}"


def _as_matrix(samples: Any) -> FloatArray:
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
