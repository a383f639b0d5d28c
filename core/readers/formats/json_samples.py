"""Samples as JSON: the body of a request, or a file that holds the same object."""

import json
from collections.abc import Mapping
from typing import Any

import numpy as np

from ...common.arrays import FloatArray
from ...common.errors import InvalidRequest, UnreadableRecording
from ...signal import limits
from ...signal.recording import Hints, Recording
from ..channels.columns import Column
from ..common.devices import Device, device_named
from ..common.large_json import NUMBER_TYPES, SHAPE, parse_json
from ..common.text import as_utf8, opening
from ..common.upload import Upload
from ..draft import Draft
from . import json_epochs


def recognises(data: bytes) -> bool:
    text = "".join(opening(data).split())
    return text.startswith(("{", "[[", "[{", "[]"))


def read(upload: Upload, hints: Hints) -> Recording:
    limits.check_bytes(len(upload.data), limits.MAX_JSON_BYTES, "The JSON file")
    text = as_utf8(upload.data).rstrip(b"\0\x1a")
    if json_epochs.recognises(quoted := text.replace(b"'", b'"')):  # also as Python prints them
        return json_epochs.read(quoted, hints)
    is_objects = "".join(opening(text).split()).startswith("[{")
    fields = {} if is_objects else {k.strip().lower(): v for k, v in _parse(text).items()}
    if "samples" not in fields:
        raise UnreadableRecording(
            "The JSON is in no layout that eegauth knows. Send one object with `samples`, `sfreq` "
            "and `channel_names`, the raw epochs of Neurosity's SDK, or a CSV file."
        )
    matrix = _as_matrix(fields["samples"])
    names, unit, sfreq = description(fields)
    if names and len(names) not in matrix.shape:
        raise UnreadableRecording(_miscounted(len(names), matrix))
    device = device_named(str(fields.get("device")))
    return _recording(matrix, names, Column("", unit, True), sfreq, hints, device)


def read_samples(samples: Any, hints: Hints) -> Recording:
    """A list for each channel, described by the hints alone."""
    matrix = _as_matrix(samples)
    if hints.channel_names and len(hints.channel_names) not in matrix.shape:
        raise InvalidRequest(_miscounted(len(hints.channel_names), matrix))
    return _recording(matrix, [], Column(""), None, hints)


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


def _parse(text: bytes) -> Any:
    if opening(text).startswith("["):
        text = b'{"samples":%b}' % text
    try:
        return parse_json(text)
    except json.JSONDecodeError as error:
        raise UnreadableRecording(
            f"The JSON is invalid at line {error.lineno}, column {error.colno}: {error.msg}."
        ) from None


def _recording(
    matrix: FloatArray,
    names: list[str],
    kind: Column,
    sfreq: float | None,
    hints: Hints,
    device: Device | None = None,
) -> Recording:
    """`kind` describes every channel but for its name."""
    n_names = len(names or hints.channel_names or ())
    if n_names in matrix.shape:
        is_turned = n_names != len(matrix)
    else:
        is_turned = len(matrix) > max(limits.MAX_CHANNELS, matrix.shape[1])
    matrix = matrix.T if is_turned else matrix
    limits.check_columns(len(matrix))
    draft = Draft(
        "JSON", [kind._replace(label=name) for name in names or [""] * len(matrix)], hints, device
    )
    if is_turned:
        draft.notes.assume(
            f"`samples` is transposed: each of its {matrix.shape[1]} rows was taken as one sample "
            f"of {len(matrix)} channels."
        )
    draft.set_rate(sfreq, matrix.shape[1])
    return draft.finish(matrix[list(draft.eeg.indexes)])


def _miscounted(n_names: int, matrix: FloatArray) -> str:
    return (
        f"`channel_names` has {n_names} names, but `samples` has {len(matrix)} lists of "
        f"{matrix.shape[1]} numbers. Send one list for each channel."
    )


def _as_matrix(samples: Any) -> FloatArray:
    if isinstance(samples, np.ndarray):
        if samples.ndim != 2 or samples.dtype.kind not in "fiu":
            raise UnreadableRecording(SHAPE)
        return samples
    if not isinstance(samples, list | tuple) or not samples:
        raise UnreadableRecording(SHAPE)
    for row in samples:
        if not isinstance(row, list | tuple) or not set(map(type, row)) <= NUMBER_TYPES:
            raise UnreadableRecording(SHAPE)
        if len(row) != len(samples[0]):
            raise UnreadableRecording("The channels in `samples` differ in length.")
    return np.array(samples, float)
