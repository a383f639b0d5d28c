"""A watched stream's blocks of 5 s. They do not overlap, and each is measured as a probe would be.

Blocks of many streams are measured together, step by step, which costs far less than one by one.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...common.arrays import FloatArray
from ...signal.clean_signal import CleanSignal
from ...signal.cleaning import MIN_PROBE_SECONDS
from ...signal.recording import Recording
from ...signal.sign_code import SignCode
from ..live.contact import Contact
from ..live.listener import examine
from ..model import Model
from .repeats import code_of
from .timeline import Timeline

_FAR_OUT = 1.15  # times the reach of a probe: no real block lies further from the background


@dataclass(frozen=True, eq=False)
class Measured:
    signal: CleanSignal
    frames: FloatArray
    code: SignCode


@dataclass(frozen=True, eq=False)
class Block:
    contact: Contact
    usable_seconds: float
    lost_share: float
    measured: Measured | None
    """None if too little of it is usable."""


def cut_blocks(
    samples: FloatArray, timeline: Timeline, channels: tuple[str, ...]
) -> list[Recording]:
    """The whole blocks at the start of a stream's buffered samples."""
    length = timeline.block_length
    starts = range(0, samples.shape[1] - length + 1, length)
    return [Recording(samples[:, at : at + length], timeline.sfreq, channels) for at in starts]


def measure_blocks(
    model: Model, recordings: Sequence[Recording], give_way: Callable[[], None] = lambda: None
) -> list[Block]:
    """`give_way` is called every millisecond or so, and may wait for more urgent work."""
    examined, codes = [], []
    for recording in recordings:
        give_way()
        examined.append(examine(recording, MIN_PROBE_SECONDS))
    signals = [signal for signal, _, _ in examined if signal is not None]
    for signal in signals:
        give_way()
        codes.append(code_of(signal))
    measurements = map(Measured, signals, _frames_of(model, signals, give_way), codes)

    blocks = []
    for recording, (cleaned, contact, seconds) in zip(recordings, examined, strict=True):
        measured = None if cleaned is None else next(measurements)
        if measured and _is_far_out(model, measured.frames):
            measured, contact, seconds = None, replace(contact, usable=False), 0.0
        lost_share = np.count_nonzero(np.isnan(recording.samples)) / recording.samples.size
        blocks.append(Block(contact, seconds, lost_share, measured))
    return blocks


def _frames_of(
    model: Model, signals: Sequence[CleanSignal], give_way: Callable[[], None]
) -> list[FloatArray]:
    if not signals:
        return []
    give_way()
    extracted = model.pipeline.feature_set.extract_all(signals)
    give_way()
    frames = model.matcher.frames(np.concatenate(extracted))
    return np.split(frames, np.cumsum([len(each) for each in extracted[:-1]], dtype=int))


def _is_far_out(model: Model, frames: FloatArray) -> bool:
    """Like no one's EEG, as that of a headset on a table may be while it passes cleaning."""
    reach = _FAR_OUT * model.pipeline.feature_set.reach * model.calibration.remoteness
    return model.matcher.remoteness(frames) > reach > 0
