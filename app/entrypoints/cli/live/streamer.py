"""Sends signal into a capture until it has an outcome, and passes its advice on."""

import time
from collections.abc import Iterable, Sequence
from contextlib import ExitStack
from itertools import count
from pathlib import Path

import numpy as np

from app.entrypoints.cli.live import chunks, recorder
from app.entrypoints.cli.live.headset import Headset, local_hints
from app.entrypoints.cli.output import say, warn
from core.common.arrays import FloatArray
from core.common.errors import EegAuthError
from core.readers.reading import read_files
from eegauth import CaptureBrief, CaptureProgress, CaptureStream, ClientError
from eegauth.streaming import is_transient
from eegauth.uploads import Hints

_BLOCK_SECONDS = 0.5
_WATCH_BLOCK_SECONDS = 0.8  # as long as still fits one chunk: each costs the server, all day
_RECONNECT_SECONDS = 2.0
_PRESENCE_WORDS = {
    "present": "Watching: you are present. Ctrl-C stops it.",
    "away": "Watching: you count as away until there is good signal again. Ctrl-C stops it.",
}


def send_files(
    stream: CaptureStream, brief: CaptureBrief, files: list[Path], hints: Hints
) -> CaptureProgress:
    recording = read_files(files, local_hints(hints, brief), brief.channels)
    warn(recording.warnings, stderr=True)
    signal = chunks.of_recording(recording)
    return _send(stream, brief, signal, recording.sfreq, recording.channels)


def send_live(stream: CaptureStream, brief: CaptureBrief, headset: Headset) -> CaptureProgress:
    """Once a watch is under way, a headset that drops out is connected again."""
    say("Connecting to the headset. Sit still and relax.", "bold", stderr=True)
    seconds = _WATCH_BLOCK_SECONDS if brief.watch else _BLOCK_SECONDS
    has_streamed, complaint = False, None
    while True:
        try:
            with headset.streaming():
                lost, has_streamed, complaint = int(has_streamed), True, None
                blocks = (headset.take(seconds) for _ in count())
                signal = chunks.of_blocks(blocks, headset.sfreq)
                return _send(stream, brief, signal, headset.sfreq, headset.channels, lost)
        except EegAuthError as error:
            if not (has_streamed and brief.watch and _is_watching(stream)):
                raise
            if error.detail != complaint:
                say(f"{error.detail} Connecting again.", "yellow", stderr=True)
            complaint = error.detail
        time.sleep(_RECONNECT_SECONDS)


def _is_watching(stream: CaptureStream) -> bool:
    try:
        return stream.brief().watching
    except ClientError as error:
        return is_transient(error)


def _send(
    stream: CaptureStream,
    brief: CaptureBrief,
    signal: Iterable[FloatArray],
    sfreq: float,
    channels: Sequence[str],
    lost: int = 0,
) -> CaptureProgress:
    advice = presence = None
    with ExitStack() as bar:
        tick = bar.enter_context(recorder.countdown("Listening", brief.max_seconds))
        for samples in signal:
            progress = stream.send(samples, sfreq=sfreq, channel_names=channels, lost=lost)
            if progress.finished:
                break
            tick(max(brief.max_seconds - progress.usable_seconds, 0))
            if progress.presence != presence and progress.presence in _PRESENCE_WORDS:
                bar.close()
                say(_PRESENCE_WORDS[progress.presence], "bold", stderr=True)
            if progress.advice and progress.advice != advice:
                say(progress.advice, "yellow", stderr=True)
            advice, presence = progress.advice, progress.presence
            # A long gap is sent shortened. A skipped number has a watch time it by its own clock.
            lost = int(progress.watching and np.isnan(samples).all(axis=0).mean() >= 0.5)
    return progress
