"""A watch takes its chunks. Those of many watches are read and stored together.

Four chunks in five only add a row of samples. The fifth completes a block, and has it judged.
"""

import time
from collections import defaultdict
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import islice
from typing import cast

import numpy as np
from sqlalchemy.orm import Session

from app.platform.vault.cipher import Cipher
from app.records.captures import store, watches
from app.records.captures.tables import Capture, Purpose, Status
from app.records.captures.watches import Item, Kind, WatchRow
from app.records.galleries.queries import get_gallery
from app.records.galleries.tables import Gallery
from app.records.models.queue import no_model
from app.usecases.captures.outcome import (
    SPARE_SECONDS,
    end_watch,
    next_due,
    set_presence,
    timeline_of,
)
from app.usecases.captures.schemas import CaptureReason, Chunk
from app.usecases.captures.state import show_contact
from app.usecases.context import Context
from core.common.arrays import FloatArray, pack, unpack
from core.common.errors import EegAuthError
from core.readers.common.muse_scale import to_muse_scale
from core.recognition.live.listener import require_rate, samples_of
from core.recognition.model import Model
from core.recognition.presence.blocks import cut_blocks, measure_blocks
from core.recognition.presence.timeline import Timeline
from core.recognition.presence.watch import MAX_WATCH_SECONDS, Presence, Watch
from core.signal.recording import MuseScale, Recording

_WATCHING_WORDS = "You were recognised. Keep the headset on."
_REPEAT_WORDS = "The signal repeats itself. Connect the headset again."
_LATE_WORDS = "The signal arrives too late. Connect the headset again."


@dataclass
class _Step:
    """One chunk of one watch, from the row as it was read to what is to be stored."""

    capture: WatchRow
    cipher: Cipher
    timeline: Timeline
    samples: FloatArray
    interrupted: bool
    presence: Presence
    is_judged: bool
    """Whether it completes a block or follows an interruption, and so needs the watch's state."""
    is_spent: bool = False
    items: list[Item] = field(default_factory=list)

    def add(self, kind: Kind, number: int, plain: bytes) -> None:
        self.items.append(Item.seal(self.cipher, self.capture.id, kind, number, plain))

    def buffer(self, samples: FloatArray) -> None:
        if samples.size:
            self.add(Kind.SAMPLES, self.capture.version, samples.astype("<f4").tobytes())


def receive_all(
    ctx: Context, chunks: Mapping[str, Chunk], give_way: Callable[[], None] = lambda: None
) -> dict[str, Capture | WatchRow]:
    """The watches that took their chunk. The others are due, were changed meanwhile, or refuse it.

    A refusal is raised only if the chunk came alone. `give_way` is called often, and may wait.
    """
    now = time.time()
    tolerated = (EegAuthError,) if len(chunks) > 1 else ()
    unchanged: list[WatchRow] = []
    steps: list[_Step] = []
    to_judge: dict[str, list[_Step]] = defaultdict(list)
    with ctx.db.read() as session:
        captures = watches.find(session, chunks, now)
        galleries = {name: get_gallery(session, name) for name in {c.gallery for c in captures}}
        for capture in captures:
            give_way()
            with suppress(*tolerated):
                step = _take(ctx, capture, galleries[capture.gallery], chunks[capture.id], now)
                if step is None:
                    unchanged.append(capture)
                elif step.is_judged:
                    to_judge[capture.gallery].append(step)
                else:
                    step.buffer(step.samples)
                    steps.append(step)
        for name, due in to_judge.items():
            with suppress(*tolerated):
                _judge(ctx, session, galleries[name], due, now, give_way)
                steps += due
    give_way()
    stored = _store(ctx, steps)
    if len(stored) > 1:
        give_way()
        ctx.db.checkpoint()
    return {capture.id: capture for capture in (*unchanged, *stored)}


def begin_after_verification(
    session: Session, cipher: Cipher, held: Capture, watch: Watch, next_offset: int
) -> None:
    """Samples from `next_offset` on were not heard by the verification, and are the watch's."""
    now = time.time()
    held.watching, held.expires_at, held.advice = True, now + MAX_WATCH_SECONDS, _WATCHING_WORDS
    held.next_offset, held.signal_time = next_offset, now
    watches.add(session, _items_of(cipher, held.id, watch, held.model or ""))
    set_presence(session, held, watch.presence)
    held.due_at = next_due(held, now)
    store.save(session, held)


def active_model(ctx: Context, session: Session, gallery: Gallery) -> Model:
    if gallery.active_model is None:
        raise no_model(session, gallery)
    return ctx.models.active(session, gallery)


def _take(
    ctx: Context, capture: WatchRow, gallery: Gallery, chunk: Chunk, now: float
) -> _Step | None:
    """None if the chunk has no new samples."""
    timeline, channels = timeline_of(capture), gallery.channels or []
    if (rows := chunk.plain_samples(channels, timeline.sfreq)) is None:
        recording = chunk.read(gallery, rescale=False)  # that is done once for each block
        timeline.sfreq = timeline.sfreq or recording.sfreq
        require_rate(channels, timeline.sfreq)
        rows = samples_of(recording, channels, timeline.sfreq)
    samples, interrupted = timeline.take(rows, chunk.offset, now)
    if not samples.size:
        return None
    presence = Presence.AWAY if now >= timeline.away_at else Presence(capture.presence or "")
    is_judged = interrupted or timeline.buffered >= timeline.block_length
    cipher = ctx.vault.cipher(capture)
    return _Step(capture, cipher, timeline, samples, interrupted, presence, is_judged)


def _judge(
    ctx: Context,
    session: Session,
    gallery: Gallery,
    steps: list[_Step],
    now: float,
    give_way: Callable[[], None],
) -> None:
    model, model_id = active_model(ctx, session, gallery), gallery.active_model or ""
    stored = watches.load(session, [step.capture.id for step in steps], watches.WORKING)
    give_way()
    cuts = [_cut(step, stored[step.capture.id], gallery) for step in steps]
    blocks = iter(measure_blocks(model, [each for cut in cuts for each in cut], give_way))
    for step, cut in zip(steps, cuts, strict=True):
        give_way()
        watch = Watch(step.presence)
        for item in stored[step.capture.id]:
            if item.kind == Kind.STATE:
                arrays = unpack(item.open(step.cipher))
                watch = Watch.from_arrays(arrays, step.presence)
                if arrays["model"].item() != model_id:
                    watch.relearn(model, watches.load_reference(session, step.cipher, step.capture))
        watch.hear(step.timeline, list(islice(blocks, len(cut))), step.interrupted, now)
        step.items += _items_of(step.cipher, step.capture.id, watch, model_id)
        if step.capture.purpose == Purpose.WATCH:
            step.capture.model, step.capture.grade = model_id, str(model.calibration.grade)
        _show(step, watch, now)


def _cut(step: _Step, stored: list[Item], gallery: Gallery) -> list[Recording]:
    """The blocks that the chunk completes. What is left over is buffered."""
    buffered = [
        np.frombuffer(item.open(step.cipher), "<f4").reshape(len(step.samples), -1)
        for item in stored
        if item.kind == Kind.SAMPLES and not step.interrupted
    ]
    samples = np.hstack([*buffered, step.samples])
    blocks = cut_blocks(samples, step.timeline, tuple(gallery.channels or ()))
    step.buffer(samples[:, len(blocks) * step.timeline.block_length :])
    return [to_muse_scale(block, cast(MuseScale, gallery.muse_scale)) for block in blocks]


def _show(step: _Step, watch: Watch, now: float) -> None:
    capture = step.capture
    step.presence = watch.presence
    # Signal may come faster than time passes, so the work on a watch has a bound of its own.
    step.is_spent = watch.counts.heard_seconds >= MAX_WATCH_SECONDS + SPARE_SECONDS

    if capture.purpose == Purpose.WATCH:
        capture.seconds = round(watch.counts.learned_seconds, 3)
    if watch.contact.channels:
        show_contact(capture, watch.contact, watch.counts.lost_share)
    if watch.repeats.is_distrusting:
        capture.advice = _REPEAT_WORDS
    elif step.timeline.is_backlog(now):
        capture.advice = _LATE_WORDS


def _items_of(cipher: Cipher, capture_id: str, watch: Watch, model_id: str) -> list[Item]:
    state = pack(watch.to_arrays() | {"model": np.array(model_id)})
    return [
        Item.seal(cipher, capture_id, Kind.STATE, 0, state),
        *(
            Item.seal(cipher, capture_id, Kind.REFERENCE, slot, pack(block.to_arrays()))
            for slot, block in watch.reference.items()
        ),
    ]


def _store(ctx: Context, steps: list[_Step]) -> list[Capture | WatchRow]:
    if not steps:
        return []
    with ctx.db.write(synced=False) as session:
        if not ctx.db.is_sqlite:
            # As on SQLite, a power cut may lose the last chunks. The watch sees that as a gap.
            session.connection().exec_driver_sql("SET LOCAL synchronous_commit = off")
        versions = watches.lock(session, [step.capture.id for step in steps])
        steps = [step for step in steps if versions.get(step.capture.id) == step.capture.version]
        for step in steps:
            for name, value in vars(step.timeline).items():
                setattr(step.capture, name, value)
            if step.capture.is_open:
                step.capture.status = Status.LISTENING.value
        watches.save(session, [step.capture for step in steps])
        used_up = [step.capture.id for step in steps if step.is_judged]
        watches.drop(session, used_up, watches.WORKING)
        watches.add(session, [item for step in steps for item in step.items])
        stored = [_with_new_presence(session, step) for step in steps]
    if not all(capture.watching for capture in stored):
        ctx.db.scrub_soon()
    return stored


def _with_new_presence(session: Session, step: _Step) -> Capture | WatchRow:
    if step.presence == step.capture.presence and not step.is_spent:
        return step.capture
    capture = session.get_one(Capture, step.capture.id)
    if step.presence is Presence.CHANGED:
        end_watch(session, capture, CaptureReason.NO_MATCH)
    elif step.is_spent:
        end_watch(session, capture, CaptureReason.TIME_LIMIT)
    else:
        set_presence(session, capture, step.presence)
    return capture
