"""EEGLAB's .set, with its samples inside or in an .fdt beside it.

Decoded here, and checked against MNE in the tests: MNE opens the path that the .set names.
"""

from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...common.arrays import Arrays
from ...common.errors import UnreadableRecording
from ...signal import limits
from ...signal.recording import Hints, Recording
from ..binary.mat5 import Matrix
from ..binary.multiplexed import demultiplex
from ..channels.columns import Column
from ..channels.labels import is_other_signal
from ..common.upload import Upload
from ..draft import Draft, epoch_starts

DATA_SUFFIXES = (".fdt", ".dat")

_SIZES = ("nbchan", "pnts", "trials", "srate")


def read_fields(fields: Arrays, upload: Upload, hints: Hints) -> Recording:
    n_columns, length, n_trials, sfreq = (_scalar(fields, name) for name in _SIZES)
    n_columns, length, n_trials = int(n_columns), int(length), max(int(n_trials), 1)
    limits.check_columns(n_columns)
    draft = Draft("EEGLAB", _columns(fields, n_columns), hints)
    frames = _frames(upload, fields, n_columns, length * n_trials, draft)
    draft.set_rate(sfreq, len(frames))
    # A boundary lies between two samples, counted from 1.
    starts = {int(latency) for latency in fields["boundaries"] if np.isfinite(latency)}
    if n_trials > 1:
        draft.notes.assume(f"The {n_trials} epochs were read as separate stretches of signal.")
        starts = epoch_starts(length, len(frames))
    return draft.finish(demultiplex(frames, draft.eeg.indexes), dict.fromkeys(starts, 0.0))


def fields_of(eeg: dict[str, Matrix]) -> Arrays:
    """Since 2021 the fields are variables of their own; before, one struct held them."""
    if "EEG" in eeg:
        eeg = next(eeg["EEG"].structs(*_SIZES, "data", "chanlocs", "event"), {})
    if not {"data", "srate", "nbchan"} <= set(eeg):
        return {}
    fields = {name: eeg[name].numbers() for name in _SIZES if name in eeg}
    if eeg["data"].is_text:
        fields["data_file"] = np.array(eeg["data"].text())
    else:
        fields["data"] = eeg["data"].numbers()
    structs = eeg["chanlocs"].structs("labels", "type") if "chanlocs" in eeg else ()
    channels = list(islice(structs, limits.MAX_COLUMNS))
    for name in ("labels", "type"):
        fields[name] = np.array([c[name].text() for c in channels if name in c], np.str_)
    events = eeg["event"].structs("type", "latency") if "event" in eeg else ()
    boundaries = [
        e["latency"].numbers()[:1] for e in events if len(e) == 2 and e["type"].text() == "boundary"
    ]
    return fields | {"boundaries": np.concatenate([np.empty(0), *boundaries])}


def _scalar(fields: Arrays, name: str) -> float:
    return float(fields[name][0]) if len(fields.get(name, ())) else 0.0


def _columns(fields: Arrays, n_columns: int) -> list[Column]:
    labels, kinds = (
        fields[name].tolist() if len(fields[name]) == n_columns else [""] * n_columns
        for name in ("labels", "type")
    )
    return [
        Column(label, "uV", False if is_other_signal(kind) and "ref" not in kind.lower() else None)
        for label, kind in zip(labels, kinds, strict=True)
    ]


def _frames(
    upload: Upload, fields: Arrays, n_columns: int, stated: int, draft: Draft
) -> NDArray[Any]:
    """(n_samples, n_columns), as a view of the file."""
    if "data" in fields:
        return fields["data"].reshape(-1, n_columns)
    named = str(fields["data_file"])
    data = upload.companion(named, DATA_SUFFIXES)
    if data is None:
        raise upload.missing(named, DATA_SUFFIXES)
    n_samples = len(data) // (4 * n_columns)
    values = np.frombuffer(data, "<f4", n_samples * n_columns)
    is_transposed = named.lower().endswith(".dat")  # the older form: one channel after another
    if n_samples > stated or (is_transposed and n_samples != stated):
        raise UnreadableRecording(
            f"The data file holds {n_samples} samples where the .set describes {stated}: "
            "they do not belong together."
        )
    if n_samples < stated:
        draft.notes.warn(f"The .fdt was cut short: {n_samples} samples were read, not {stated}.")
    return values.reshape(n_columns, -1).T if is_transposed else values.reshape(-1, n_columns)
