"""An MNE Raw or Epochs as a `Recording`, and the reverse."""

from dataclasses import replace
from typing import Any

import numpy as np

from ..signal import limits
from ..signal.recording import Hints, Recording
from .channels.columns import Column
from .common.muse_scale import to_muse_scale
from .draft import Draft
from .mne_objects import samples_of


def from_mne(signal: Any, *more_epochs: Any) -> Recording:
    """Channels in `info["bads"]` count as having no contact."""
    volts, names = samples_of(signal, *more_epochs)
    limits.check_columns(len(names))
    draft = Draft("MNE", [Column(name, "uV", True) for name in names], Hints())
    draft.set_rate(signal.info["sfreq"], volts.shape[1])
    with np.errstate(all="ignore"):
        recording = draft.finish(volts[list(draft.eeg.indexes)] * 1e6)
    kept = zip(draft.eeg.indexes, draft.eeg.names, strict=True)
    bad = tuple(name for index, name in kept if names[index] in signal.info["bads"])
    return to_muse_scale(replace(recording, no_contact=bad), "standard")


def to_mne(recording: Recording) -> Any:
    """A Raw. Missing samples are annotated and bridged, since MNE's filters would spread NaN."""
    import mne

    names, sfreq = recording.channels, recording.sfreq
    volts = recording.samples.astype(np.float64) / 1e6
    missing: Any = ~np.isfinite(volts)
    absent = missing.all(axis=1)
    marks: list[tuple[int, int, str, tuple[str, ...]]] = []
    marks += [(at, at, "BAD_boundary", ()) for at in recording.breaks]
    everywhere = missing.all(axis=0)
    marks += [(*span, "BAD_gap", ()) for span in _spans(everywhere)]
    for row in np.flatnonzero(missing.any(axis=1) & ~absent):
        marks += [(*span, "BAD_gap", (names[row],)) for span in _spans(missing[row] & ~everywhere)]
        holes, known = np.flatnonzero(missing[row]), np.flatnonzero(~missing[row])
        volts[row, holes] = np.interp(holes, known, volts[row, known])
    volts[absent] = 0

    info = mne.create_info(list(names), sfreq, "eeg")
    info["bads"] = [n for row, n in enumerate(names) if absent[row] or n in recording.no_contact]
    info["description"] = " ".join(recording.assumptions) or None
    raw = mne.io.RawArray(volts, info, verbose="error")
    if marks:
        starts, stops, labels, channels = zip(*marks, strict=True)
        onsets, durations = np.divide(starts, sfreq), np.subtract(stops, starts) / sfreq
        annotations = mne.Annotations(onsets, durations, labels, ch_names=channels)
        raw.set_annotations(annotations, verbose="error")
    return raw


def _spans(mask: np.ndarray) -> list[tuple[int, int]]:
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))
