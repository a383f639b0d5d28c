"""A protocol's recordings, streamed into the watch that the server runs.

Each recording that the model was not trained on is watched to its end, for false alarms. A swap
joins the start of one recording to another person's, with or without lost contact between them.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from copy import deepcopy
from dataclasses import asdict, dataclass, field
from itertools import dropwhile, pairwise
from typing import Any

import numpy as np

from ..common.arrays import FloatArray
from ..common.errors import InvalidRequest
from ..recognition.bootstrap import rate_interval
from ..recognition.model import Model
from ..recognition.presence.blocks import cut_blocks, measure_blocks
from ..recognition.presence.timeline import Timeline
from ..recognition.presence.watch import LEARNING_SECONDS, Presence, Watch
from ..signal.recording import Recording
from .corpus import Corpus, read_row
from .protocol import Row

NOTICE_SECONDS = 30
LOST_SECONDS = 3.0
"""How long the signal is flat when a swap, or the wearer's return, loses contact."""
CAVEAT = (
    "The recordings are minutes long, and a swap is two recordings joined. The same person after "
    "lost contact is their next recording, for which the headset may not have been taken off."
)

_FOLLOWED_SECONDS = 40
_SWAPS = 400  # of each kind, about
_LEAST_SECONDS = LEARNING_SECONDS + 5
_LEARNED = (Presence.PRESENT, Presence.CHANGED)


@dataclass(frozen=True)
class Joins:
    """How often, and how soon, the second of two recordings was taken for another wearer."""

    n: int
    changed_within_30_seconds: float
    interval: tuple[float, float]
    median_seconds: float | None
    """From the second recording's start. Null unless most were noticed."""


@dataclass(frozen=True)
class PresenceResult:
    n_recordings: int
    n_people: int
    hours: float
    """Watched after the wearer was learned."""
    false_alarms: int
    false_alarms_per_hour: float
    present_share: float
    swaps_with_lost_contact: Joins | None
    clean_swaps: Joins | None
    same_person_back: Joins | None
    same_person_in_another_session: Joins | None
    caveat: str = CAVEAT

    def to_json(self) -> dict[str, Any]:
        return asdict(self)


@dataclass
class Stream:
    """A watch with its buffer and its clock, fed in real time. The server keeps these in rows."""

    timeline: Timeline
    watch: Watch = field(default_factory=Watch)
    buffer: list[FloatArray] = field(default_factory=list)
    now: float = 0.0

    @classmethod
    def at(cls, sfreq: float) -> "Stream":
        return cls(Timeline(sfreq, 0, 0.0))

    def send(self, model: Model, chunk: FloatArray, skip: int = 0, late: float = 0.0) -> Presence:
        """`skip` numbers are left out before the chunk, and it comes `late` seconds after due."""
        timeline = self.timeline
        self.now += (skip + chunk.shape[1]) / timeline.sfreq + late
        samples, interrupted = timeline.take(chunk, timeline.next_offset + skip, self.now)
        buffered = np.hstack([samples] if interrupted else [*self.buffer, samples])
        blocks = measure_blocks(model, cut_blocks(buffered, timeline, model.pipeline.channels))
        self.watch.hear(timeline, blocks, interrupted, self.now)
        self.buffer = [buffered[:, buffered.shape[1] - timeline.buffered :]]
        self.watch.reference.clear()
        return self.watch.presence

    def play(self, model: Model, samples: FloatArray) -> Iterator[Presence]:
        """The presence after each second, up to `changed`."""
        step = round(self.timeline.sfreq)
        for start in range(0, samples.shape[1], step):
            yield (presence := self.send(model, samples[:, start : start + step]))
            if presence is Presence.CHANGED:
                return


@dataclass(frozen=True, eq=False)
class _Sitting:
    row: Row
    samples: FloatArray
    sfreq: float

    def lasts(self, seconds: float) -> bool:
        return self.samples.shape[1] >= seconds * self.sfreq


def measure_presence(
    corpus: Corpus, model: Model, progress: Callable[[float], None] = lambda share: None
) -> PresenceResult:
    sittings = _sittings(corpus)
    random = np.random.default_rng(0)
    per_sitting = -(-_SWAPS // max(len(sittings), 1))
    seconds: list[Presence] = []
    delays: dict[str, list[tuple[str, float]]] = defaultdict(list)

    def join(kind: str, first: _Sitting, stream: Stream, second: FloatArray, lost: float) -> None:
        if stream.watch.presence is Presence.PRESENT:
            delays[kind].append((first.row.person, _delay(model, stream, second, lost)))

    for done, sitting in enumerate(sittings, 1):
        stream = Stream.at(sitting.sfreq)
        others = _others(sitting, sittings)
        n_swaps = min(per_sitting, 2 * len(others))
        least = round(_LEAST_SECONDS * sitting.sfreq)
        cuts = np.sort(random.integers(least, sitting.samples.shape[1] + 1, n_swaps)).tolist()
        whole, start = Stream.at(sitting.sfreq), 0
        seconds += _once_learned(model, whole, sitting.samples)
        for cut in cuts:
            if cut > start:
                stream.send(model, sitting.samples[:, start:cut])
            other, start = others[random.integers(len(others))], cut
            spare = other.samples.shape[1] - round(_FOLLOWED_SECONDS * other.sfreq)
            second = other.samples[:, random.integers(max(spare, 0) + 1) :]
            join("clean", sitting, stream, second, 0)
            join("lost", sitting, stream, second, LOST_SECONDS)
        if following := _next_of_same_person(sitting, sittings):
            kind = "back" if following.row.session == sitting.row.session else "later"
            join(kind, sitting, whole, following.samples, LOST_SECONDS)
        progress(done / len(sittings))

    if not seconds:
        raise InvalidRequest(
            f"--presence needs recordings of over {_LEAST_SECONDS:g} usable seconds that the model "
            "was not trained on: probes, or enrollments beside a background."
        )
    hours, false_alarms = len(seconds) / 3600, seconds.count(Presence.CHANGED)
    return PresenceResult(
        len(sittings),
        len({sitting.row.person for sitting in sittings}),
        hours,
        false_alarms,
        false_alarms / hours,
        seconds.count(Presence.PRESENT) / len(seconds),
        swaps_with_lost_contact=_joins(delays["lost"]),
        clean_swaps=_joins(delays["clean"]),
        same_person_back=_joins(delays["back"]),
        same_person_in_another_session=_joins(delays["later"]),
    )


def table_rows(summaries: Sequence[dict[str, Any]]) -> list[list[str]]:
    """With a column for each summary's `presence`."""
    columns = [_in_words(summary["presence"]) for summary in summaries]
    return [[label, *(column[label] for column in columns)] for label in columns[0]]


def _in_words(result: dict[str, Any]) -> dict[str, str]:
    def joins(key: str) -> str:
        if (found := result[key]) is None:
            return "no such recordings"
        low, high = found["interval"]
        share = f"{found['changed_within_30_seconds']:.1%} [{low:.1%}, {high:.1%}] of {found['n']}"
        median = found["median_seconds"]
        return share if median is None else f"{share}; median {median:.0f} s"

    alarms = f"{result['false_alarms']} in {result['hours']:.1f} h"
    return {
        "False alarms an hour": f"{result['false_alarms_per_hour']:.2f} ({alarms})",
        "The wearer is present": f"{result['present_share']:.1%} of the time",
        "Swaps noticed in 30 s, contact lost": joins("swaps_with_lost_contact"),
        "Swaps noticed in 30 s, clean splice": joins("clean_swaps"),
        "Same person back, taken for another": joins("same_person_back"),
        "The same, from another session": joins("same_person_in_another_session"),
    }


def _sittings(corpus: Corpus) -> list[_Sitting]:
    protocol = corpus.protocol
    unseen = ("enroll", "probe") if protocol.with_role("background") else ("probe",)
    rows = {protocol.label(row): row for role in unseen for row in protocol.with_role(role)}
    found = []
    for row in rows.values():
        recording = read_row(protocol, row, corpus.channels)
        if recording.seconds >= _LEAST_SECONDS and {*corpus.channels} <= {*recording.channels}:
            found.append(_Sitting(row, _as_streamed(recording, corpus.channels), recording.sfreq))
    return found


def _as_streamed(recording: Recording, channels: Sequence[str]) -> FloatArray:
    """With missing samples for the time that was lost at each break."""
    samples = recording.samples[[recording.channels.index(name) for name in channels]]
    samples[np.isin(channels, recording.no_contact)] = np.nan
    each = min(recording.lost_seconds / max(len(recording.breaks), 1), LOST_SECONDS)
    holes = np.repeat(np.array(recording.breaks, np.intp), max(round(each * recording.sfreq), 1))
    return np.insert(samples, holes, np.nan, axis=1)


def _others(sitting: _Sitting, sittings: list[_Sitting]) -> list[_Sitting]:
    """Who could take the headset over. A stream keeps its rate."""
    return [
        other
        for other in sittings
        if other.row.person != sitting.row.person
        and other.sfreq == sitting.sfreq
        and other.lasts(NOTICE_SECONDS)
    ]


def _next_of_same_person(sitting: _Sitting, sittings: list[_Sitting]) -> _Sitting | None:
    own = [each for each in sittings if each.row.person == sitting.row.person]
    following = dict(pairwise(own)).get(sitting)
    fits = following and following.sfreq == sitting.sfreq and following.lasts(NOTICE_SECONDS)
    return following if fits else None


def _once_learned(model: Model, stream: Stream, samples: FloatArray) -> list[Presence]:
    """The presence in each second. After a false alarm a new watch takes the rest."""
    counted: list[Presence] = []
    while samples.size:
        heard = list(stream.play(model, samples))
        counted += dropwhile(lambda presence: presence not in _LEARNED, heard)
        samples = samples[:, len(heard) * round(stream.timeline.sfreq) :]
        stream = Stream.at(stream.timeline.sfreq)
    return counted


def _delay(model: Model, before: Stream, second: FloatArray, lost_seconds: float) -> float:
    """Seconds of the second recording until `changed`; infinite if that does not come soon."""
    stream, sfreq = deepcopy(before), before.timeline.sfreq
    if lost_seconds:
        stream.send(model, np.zeros((len(second), round(lost_seconds * sfreq)), np.float32))
    heard = list(stream.play(model, second[:, : round(_FOLLOWED_SECONDS * sfreq)]))
    return len(heard) if heard[-1] is Presence.CHANGED else np.inf


def _joins(delays: list[tuple[str, float]]) -> Joins | None:
    if not delays:
        return None
    people, seconds = zip(*delays, strict=True)
    noticed, median = [each <= NOTICE_SECONDS for each in seconds], float(np.median(seconds))
    share, interval = float(np.mean(noticed)), rate_interval(noticed, people)
    return Joins(len(delays), share, interval, median if np.isfinite(median) else None)
