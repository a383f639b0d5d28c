"""FIF, decoded by MNE."""

import io
from typing import Any

from ...common.arrays import FloatArray
from ...common.errors import UnreadableRecording
from ...signal.quality import listed
from ...signal.recording import Hints, Recording
from ..binary import fif_tags
from ..binary.fif_tags import FifContents
from ..channels.columns import Column
from ..common.quiet import quietly
from ..common.units import looks_like_volts
from ..common.upload import Upload
from ..draft import Draft, Gaps

_PIECE_BYTES = 2**23
_EEG_KIND, _MISC_KIND = 2, 502
_UNITS = {0: "V", -3: "mV", -6: "uV", -9: "nV"}
_JOIN = "EDGE boundary"


def recognises(data: bytes) -> bool:
    return data.startswith(fif_tags.FILE_ID)


def read(upload: Upload, hints: Hints) -> Recording:
    contents = fif_tags.scan(upload.data)
    if not contents.buffers:
        raise UnreadableRecording(
            "The FIF file holds no continuous recording: it has epochs or averages, or was cut "
            "short. Save the Raw object."
        )
    pieces = contents.pieces(_PIECE_BYTES)
    raw = _open(next(pieces))
    labels = (
        contents.long_names if len(contents.long_names) == contents.n_channels else raw.ch_names
    )
    draft = Draft("FIF", _columns(labels, raw.info["chs"]), hints)
    draft.set_rate(raw.info["sfreq"], contents.n_samples)
    _note_state(contents, labels, draft)
    samples, done = draft.empty(contents.n_samples), 0
    while True:
        samples[:, done : done + raw.n_times] = raw[list(draft.eeg.indexes)][0]
        done += raw.n_times
        if (piece := next(pieces, None)) is None:
            _check_multipliers(samples, draft)
            return draft.finish(samples, _gaps(contents, draft.sfreq))
        raw = _open(piece)


def _open(piece: bytes) -> Any:
    import mne

    with quietly():
        return mne.io.read_raw_fif(io.BytesIO(piece), preload=True, verbose="critical")


def _columns(labels: list[str], channels: list[dict[str, Any]]) -> list[Column]:
    # `mne.create_info` types every channel as misc, without a unit, unless it is told otherwise.
    if all(channel["kind"] == _MISC_KIND for channel in channels):
        return [Column(label) for label in labels]
    return [
        Column(label, _UNITS.get(channel["unit_mul"], ""), channel["kind"] == _EEG_KIND)
        for label, channel in zip(labels, channels, strict=True)
    ]


def _check_multipliers(samples: FloatArray, draft: Draft) -> None:
    """MNE keeps volts whatever `unit_mul` says, and writes it back unchanged."""
    rows = [row for row, unit in enumerate(draft.eeg.units) if unit not in ("V", None)]
    if rows and not draft.hints.unit and looks_like_volts(samples, rows, draft.sfreq):
        draft.restate_units([unit and "V" for unit in draft.eeg.units])
        draft.notes.assume("The samples are volts, as MNE reads them, whatever `unit_mul` says.")


def _note_state(contents: FifContents, labels: list[str], draft: Draft) -> None:
    if contents.continues:
        draft.notes.warn("The recording continues in another FIF file; only this one was read.")
    if not contents.is_whole:
        draft.notes.warn("The FIF file was cut short; its whole buffers were read.")
    named = zip(draft.eeg.indexes, draft.eeg.names, strict=True)
    if bad := [name for index, name in named if labels[index] in contents.bad_channels]:
        draft.notes.warn(f"The file marks {listed(bad)} as bad; the quality check decides.")


def _gaps(contents: FifContents, sfreq: float) -> Gaps:
    """Acquisition skips, and the joins of concatenated recordings."""
    gaps = {at: length / sfreq for at, length in contents.skipped.items()}
    for onset, annotation in zip(contents.onsets, contents.annotations, strict=False):
        if annotation == _JOIN and not contents.skipped:
            gaps[round(onset * sfreq) - contents.first_sample] = 0.0
    return gaps
