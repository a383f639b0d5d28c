"""Whether the same person still wears the headset.

Each block of the stream is checked for repeats, and compared with the sitting's earlier ones.
"""

import json
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum

import numpy as np

from ...common.arrays import Arrays, FloatArray, nest, unnest
from ...signal.clean_signal import CleanSignal
from ...signal.sampling import between
from ..live.contact import Contact
from ..live.rule import WINDOW_SECONDS
from ..model import Model
from .blocks import Block
from .repeats import RepeatCheck, code_of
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
            watch.repeats.is_repeat(code_of(block))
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
        self, timeline: Timeline, blocks: Sequence[Block], interrupted: bool, now: float
    ) -> None:
        """Judge the blocks that were cut from the buffer, and take them off the timeline."""
        self.wearer.interrupted |= interrupted or self.presence is Presence.AWAY
        for block in blocks:
            timeline.buffered -= timeline.block_length
            if self.presence is not Presence.CHANGED:
                self._hear_block(timeline, block)
        if now >= timeline.away_at and self.presence is not Presence.CHANGED:
            self.presence = Presence.AWAY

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

    def _hear_block(self, timeline: Timeline, block: Block) -> None:
        seconds, since = timeline.block_length / timeline.sfreq, timeline.buffered / timeline.sfreq
        if timeline.unusable_seconds - since - seconds >= AWAY_SECONDS:
            self.presence = Presence.AWAY
        self.contact, self.counts.lost_share = block.contact, block.lost_share
        self.counts.heard_seconds += seconds
        self.counts.n_doubtful += 1
        if block.measured is None:
            self.wearer.interrupted = True
            unusable = timeline.unusable_seconds or since + seconds - block.usable_seconds
        elif self.repeats.is_repeat(block.measured.code):
            self.presence, self.wearer.interrupted = Presence.AWAY, True
            self.contact = replace(self.contact, usable=False)
            unusable = since + AWAY_SECONDS
        else:
            self._compare(block.measured.signal, block.measured.frames, seconds)
            is_in_doubt = (
                self.presence is Presence.AWAY or self.counts.n_doubtful > _PATIENCE_BLOCKS
            )
            unusable = (timeline.unusable_seconds or since + seconds) if is_in_doubt else 0.0
        timeline.unusable_seconds = unusable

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
