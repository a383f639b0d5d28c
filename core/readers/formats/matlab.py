"""MAT-files: an EEGLAB data set, a FieldTrip structure, or a plain matrix."""

import math
import re
from collections.abc import Iterable, Iterator
from itertools import accumulate, chain, count, takewhile

import numpy as np

from ...common.arrays import Arrays
from ...common.errors import UnreadableRecording
from ...signal import limits
from ...signal.electrodes import canonical_name
from ...signal.recording import Hints, Recording
from ..binary import mat5, mat73, mat_variables
from ..channels.columns import Column
from ..common.upload import Upload
from ..draft import Draft
from ..layouts.arrays import KEYS, channels_first
from ..layouts.conversion import read_table
from ..tables.table import ArrayTable
from . import eeglab

_RATE = re.compile(r"(?:eeg)?(?:fs|sr|sfreq|srate|fsample|samp(?:le|ling)?(?:rate|freq(?:uency)?))")
_NAMES = (*KEYS["channel_names"], "label", "labels", "chan_names", "channel_labels", "clab")
_TIMES = ("t", "time", "times", "timestamp", "timestamps", "time_stamps")
_FEWEST_SAMPLES = 64


def recognises(data: bytes) -> bool:
    return data.startswith(b"MATLAB ") and data[126:128] in (b"IM", b"MI")


def read(upload: Upload, hints: Hints) -> Recording:
    if not mat73.recognises(upload.data) and (fields := _eeglab_fields(upload.data)):
        return eeglab.read_fields(fields, upload, hints)
    arrays = mat_variables.variables(upload.data)
    if mat_variables.IS_EEGLAB in arrays:
        return eeglab.read_fields(arrays, upload, hints)
    scopes = {path.rpartition("trial")[0] for path in arrays if _is_trial(path)}
    structures = [s for scope in scopes if _texts(s := _inside(arrays, scope), ["label"])]
    if len(structures) > 1:
        raise UnreadableRecording(
            f"The MAT-file holds {len(structures)} FieldTrip structures. Save one to a file."
        )
    return _fieldtrip(structures[0], hints) if structures else _plain(arrays, hints)


def _eeglab_fields(data: bytes) -> Arrays:
    """Empty for another MAT-file, once its size is known to be within the limits."""
    variables = mat5.variables(data)
    if not (fields := eeglab.fields_of(variables)):
        largest = max((matrix.shape for matrix in variables.values()), key=math.prod, default=(0,))
        limits.check_size(min(*largest, limits.MAX_CHANNELS), max(largest))
    return fields


def _is_trial(path: str) -> bool:
    return f"/{path}".endswith(("/trial/0", "/trial"))


def _fieldtrip(fields: Arrays, hints: Hints) -> Recording:
    labels = _texts(fields, ["label"])
    trials = _cells(fields, "trial")
    if trials[0].ndim == 3:  # as ft_timelockanalysis keeps them
        trials = list(trials[0])
    if any(trial.ndim != 2 or len(trial) != len(labels) for trial in trials):
        raise UnreadableRecording("The FieldTrip trials do not have one row for each label.")
    units = _texts(fields, ["chanunit", "hdr/chanunit"])
    # The header describes the channels as they were recorded, not as they were picked since.
    unit_of = dict(zip(_texts(fields, ["hdr/label"]) or labels, units, strict=False))
    columns = [Column(label, unit_of.get(label, "").replace("unknown", "")) for label in labels]
    draft = Draft("FieldTrip", columns, hints)
    ends = list(accumulate(trial.shape[1] for trial in trials))
    times = [time.ravel() for time in _cells(fields, "time") if time.size > 1]
    by_time = round((times[0].size - 1) / np.ptp(times[0]), 3) if times else None
    # The header's own rate is that of the recording, before any resampling.
    stated = _rate({path: v for path, v in fields.items() if "/" not in path}, "")
    draft.set_rate(stated or by_time, ends[-1])
    spans = fields.get("sampleinfo", np.empty(0))
    if spans.shape == (len(trials), 2):  # where each lay in the recording
        ends = [
            end for end, step in zip(ends, spans[1:, 0] - spans[:-1, 1], strict=False) if step != 1
        ]
    if len(trials) > 1:
        draft.notes.assume(f"The {len(trials)} trials were joined, with a break where they part.")
    samples = np.hstack([trial[list(draft.eeg.indexes)] for trial in trials], dtype=np.float32)
    return draft.finish(samples, dict.fromkeys(ends, 0.0))


def _plain(arrays: Arrays, hints: Hints) -> Recording:
    long = {
        path: values.squeeze()
        for path, values in arrays.items()
        if values.dtype.kind != "U" and max(values.shape, default=0) >= _FEWEST_SAMPLES
    }
    by_site = [p for p, values in long.items() if values.ndim == 1 and canonical_name(_name(p))]
    is_by_site = len({long[path].size for path in by_site}) == 1
    is_by_site = is_by_site and all(values.ndim == 1 for values in long.values())
    path = by_site[0] if is_by_site else _signal_among(long)
    scope = path.removesuffix(_name(path))
    beside = arrays | _inside(arrays, scope)
    if is_by_site:
        names, columns = [_name(path) for path in by_site], [long[path] for path in by_site]
    else:
        lists = chain([_texts(beside, _NAMES)], _lists_of_sites(arrays))
        names = next((n for n in lists if len(n) in np.atleast_2d(long[path]).shape), [])
        columns = list(channels_first(long[path], len(names)))
    sfreq = _rate(arrays, scope)
    times = [
        v for p, v in long.items() if _name(p).lower() in _TIMES and v.shape == columns[0].shape
    ]
    if times and not (sfreq or hints.sfreq or hints.device):
        names = [*(names or [f"ch{n + 1}" for n in range(len(columns))]), "time"]
        columns.append(times[0])
    unit = "".join(_texts(beside, KEYS["unit"])[:1])
    return read_table(ArrayTable(columns, names, f"unit: {unit}"), hints, "MATLAB", sfreq)


def _signal_among(long: Arrays) -> str:
    """The array with a customary name, else the one that is much larger than the others."""
    sizes = {
        path: values.size for path, values in long.items() if _name(path).lower() not in _TIMES
    }
    large = [path for path, size in sizes.items() if size > max(sizes.values()) / 2]
    named = [path for path in large if _name(path).lower() in KEYS["samples"]]
    if len(named or large) != 1:
        raise UnreadableRecording(
            f"The MAT-file holds {len(large) or 'no'} arrays that could be the EEG. Save one "
            "recording as a matrix named `data`, with its rate as `fs`."
        )
    return (named or large)[0]


def _name(path: str) -> str:
    return path.rpartition("/")[2]


def _inside(arrays: Arrays, scope: str) -> Arrays:
    return {p.removeprefix(scope): values for p, values in arrays.items() if p.startswith(scope)}


def _cells(arrays: Arrays, path: str) -> list[np.ndarray]:
    """The elements of a cell array, or the array itself."""
    paths = [path] if path in arrays else (f"{path}/{index}" for index in count())
    return [arrays[path] for path in takewhile(arrays.__contains__, paths)]


def _called(arrays: Arrays, names: Iterable[str]) -> list[list[np.ndarray]]:
    """The arrays or cell arrays of these names, in any spelling, as samplingRate or Fs."""
    spelled = {p.removesuffix("/0").lower().replace("_", ""): p.removesuffix("/0") for p in arrays}
    return [_cells(arrays, spelled[key]) for n in names if (key := n.replace("_", "")) in spelled]


def _texts(arrays: Arrays, names: Iterable[str]) -> list[str]:
    for cells in _called(arrays, names):
        if all(cell.dtype.kind == "U" for cell in cells):
            return [text for cell in cells for text in _strings(cell)]
    return []


def _lists_of_sites(arrays: Arrays) -> Iterator[list[str]]:
    """Texts of any name and depth that are mostly sites, such as `chanlocs(n).labels`."""
    lists: dict[str, list[str]] = {}
    for path, values in arrays.items():
        if values.dtype.kind == "U":
            lists.setdefault(re.sub(r"/\d+(?=/|$)", "", path), []).extend(_strings(values))
    return (n for n in lists.values() if 2 * sum(map(bool, map(canonical_name, n))) > len(n) > 1)


def _strings(cell: np.ndarray) -> list[str]:
    return [text.strip() for text in cell.ravel()[: limits.MAX_COLUMNS + 1].tolist() or [""]]


def _rate(arrays: Arrays, scope: str) -> float | None:
    """The one beside the signal, else the one at the top, else the one on which all agree."""
    stated = {
        path: float(values.item())
        for path, values in arrays.items()
        if values.size == 1
        and values.dtype.kind != "U"
        and _RATE.fullmatch(_name(path).lower().replace("_", ""))
    }
    for place in (scope, ""):
        if near := [rate for path, rate in stated.items() if path == place + _name(path)]:
            return near[0]
    rates = set(stated.values())
    return rates.pop() if len(rates) == 1 else None
