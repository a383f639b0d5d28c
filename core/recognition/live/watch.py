"""Whether the same person still wears the headset.

The stream is cut into blocks of 5 s that do not overlap. Each is cleaned and measured once, as a
5 s probe would be, and compared with the sitting's earlier blocks.
"""

import json
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum

import numpy as np

from ...common.arrays import Arrays, FloatArray, nest, unnest
from ...signal.clean_signal import CleanSignal
from ...signal.cleaning import MIN_PROBE_SECONDS
from ...signal.recording import Recording
from ...signal.sampling import between
from ..model import Model
from .contact import Contact
from .listener import examine
from .repeats import RepeatCheck
from .rule import WINDOW_SECONDS
from .timeline import AWAY_SECONDS, INTERRUPTION_SECONDS, Timeline
from .wearer import Wearer

LEARNING_SECONDS = 20.0
MIN_VERIFIED_SECONDS = 2.0 * WINDOW_SECONDS
"""How long a verification listens if a watch goes on from it. Less is too little to go by."""
MAX_WATCH_SECONDS = 12 * 3600.0
REFERENCE_BLOCKS = 6
"""How many blocks are kept as signal, from which another model can learn the wearer again."""

_REFERENCE_SPACING = 6  # blocks between two renewals of it
_PATIENCE_BLOCKS = 5  # how long usable signal that is not yet recognised keeps a wearer present
_FAR_OUT = 1.15  # times the reach of a probe: no real block lies further from the background
_SLACK_SECONDS = 1.0


class Presence(StrEnum):
    LEARNING = "learning"
    PRESENT = "present"
    AWAY = "away"
    CHANGED = "changed"


@dataclass
class _Counts:
    learned_seconds: float = 0.0
    heard_seconds: float = 0.0
    lost_share: float = 0.0
    """Of the last block."""
    n_doubtful: int = 0
    """Blocks since the wearer was last recognised."""
    n_kept: int = 0
    n_since_kept: int = 0


@dataclass
class Watch:
    presence: Presence = Presence.LEARNING
    contact: Contact = field(default_factory=Contact)
    counts: _Counts = field(default_factory=_Counts)
    wearer: Wearer = field(default_factory=Wearer)
    repeats: RepeatCheck = field(default_factory=RepeatCheck)
    reference: dict[int, CleanSignal] = field(default_factory=dict)
    """The blocks that were kept since this object was made or restored, by their slot."""

    @classmethod
    def after_verification(cls, model: Model, probe: CleanSignal) -> "Watch":
        watch = cls(Presence.PRESENT, counts=_Counts(LEARNING_SECONDS))
        n_blocks = max(round(probe.seconds / WINDOW_SECONDS), 1)
        length = probe.seconds / n_blocks
        for number in range(n_blocks):
            block = between(probe, number * length, (number + 1) * length)
            watch.repeats.is_repeat(block)
            watch.wearer.learn(model.frames(block))
            watch._keep(block)
        return watch

    @property
    def has_learned(self) -> bool:
        return self.counts.learned_seconds >= LEARNING_SECONDS

    def relearn(self, model: Model, reference: Sequence[CleanSignal]) -> None:
        """For another model. The evidence so far is lost, so this counts as an interruption."""
        self.wearer = Wearer(interrupted=True)
        for block in reference:
            self.wearer.learn(model.frames(block))

    def hear(
        self, model: Model, timeline: Timeline, samples: FloatArray, interrupted: bool, now: float
    ) -> FloatArray:
        """Judge each whole block of the buffered `samples`, and give the rest."""
        self.wearer.interrupted |= interrupted or self.presence is Presence.AWAY
        length = timeline.block_length
        while samples.shape[1] >= length and self.presence is not Presence.CHANGED:
            block, samples = samples[:, :length], samples[:, length:]
            recording = Recording(block, timeline.sfreq, model.pipeline.channels)
            self._hear_block(model, timeline, recording, samples.shape[1] / timeline.sfreq)
        timeline.buffered = samples.shape[1]
        if now >= timeline.away_at and self.presence is not Presence.CHANGED:
            self.presence = Presence.AWAY
        return samples

    def to_arrays(self) -> Arrays:
        facts = json.dumps(vars(self.counts)).encode()
        return {
            "facts": np.frombuffer(facts, np.uint8),
            **nest("wearer", self.wearer.to_arrays()),
            **nest("repeats", self.repeats.to_arrays()),
        }

    @classmethod
    def from_arrays(cls, arrays: Arrays, presence: Presence) -> "Watch":
        return cls(
            presence,
            counts=_Counts(**json.loads(arrays["facts"].tobytes())),
            wearer=Wearer.from_arrays(unnest("wearer", arrays)),
            repeats=RepeatCheck.from_arrays(unnest("repeats", arrays)),
        )

    def _hear_block(
        self, model: Model, timeline: Timeline, recording: Recording, seconds_after: float
    ) -> None:
        if timeline.unusable_seconds - seconds_after - recording.seconds >= AWAY_SECONDS:
            self.presence = Presence.AWAY
        signal, self.contact, usable_seconds = examine(recording, MIN_PROBE_SECONDS)
        self.counts.lost_share = float(np.isnan(recording.samples).all(axis=0).mean())
        frames = None if signal is None else model.frames(signal)
        if frames is not None and _is_far_out(model, frames):
            signal, usable_seconds = None, 0.0
            self.contact = replace(self.contact, usable=False)
        self.counts.heard_seconds += recording.seconds
        self.counts.n_doubtful += 1
        if signal is None or frames is None:
            self.wearer.interrupted = True
            if not timeline.unusable_seconds:
                timeline.unusable_seconds = seconds_after + recording.seconds - usable_seconds
        elif self.repeats.is_repeat(signal):
            self.presence, self.wearer.interrupted = Presence.AWAY, True
            self.contact = replace(self.contact, usable=False)
            timeline.unusable_seconds = seconds_after + AWAY_SECONDS
        else:
            self._compare(signal, frames, recording.seconds)
            if self.presence is not Presence.AWAY and self.counts.n_doubtful <= _PATIENCE_BLOCKS:
                timeline.unusable_seconds = 0.0
            elif not timeline.unusable_seconds:
                timeline.unusable_seconds = seconds_after + recording.seconds

    def _compare(self, signal: CleanSignal, frames: FloatArray, seconds: float) -> None:
        wearer, counts = self.wearer, self.counts
        n_holes = max(len(signal.segments) - 1, 1)
        if (seconds - signal.seconds) / n_holes >= INTERRUPTION_SECONDS:
            was_recognised, wearer.interrupted = wearer.is_recognised, True
            if was_recognised:
                return  # it may hold two people
        if wearer.has_changed(frames):
            self.presence = Presence.CHANGED
        elif wearer.is_recognised:
            counts.n_doubtful = 0
            counts.n_since_kept += 1
            is_due = counts.n_kept < REFERENCE_BLOCKS or counts.n_since_kept >= _REFERENCE_SPACING
            if (is_due and wearer.matches) or not self.has_learned:
                self._keep(signal)
            counts.learned_seconds += signal.seconds
            if counts.learned_seconds >= LEARNING_SECONDS - _SLACK_SECONDS:
                counts.learned_seconds = LEARNING_SECONDS
            self.presence = Presence.PRESENT if self.has_learned else Presence.LEARNING

    def _keep(self, block: CleanSignal) -> None:
        self.reference[self.counts.n_kept % REFERENCE_BLOCKS] = block
        self.counts.n_kept += 1
        self.counts.n_since_kept = 0


def _is_far_out(model: Model, frames: FloatArray) -> bool:
    """Like no one's EEG, as that of a headset on a table may be while it passes cleaning."""
    reach = _FAR_OUT * model.pipeline.feature_set.reach * model.calibration.remoteness
    return model.matcher.remoteness(frames) > reach > 0
