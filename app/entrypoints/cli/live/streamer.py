"""Sends signal into a capture until it has an outcome, and passes its advice on."""

from collections.abc import Iterable, Sequence
from itertools import count
from pathlib import Path

from app.entrypoints.cli.files.reading import read_files, reader_hints
from app.entrypoints.cli.live import chunks, recorder
from app.entrypoints.cli.live.headset import Headset
from app.entrypoints.cli.output import say, warn
from core.common.arrays import FloatArray
from eegauth import CaptureBrief, CaptureProgress, CaptureStream
from eegauth.uploads import Hints

_BLOCK_SECONDS = 0.5


def send_files(
    stream: CaptureStream, brief: CaptureBrief, files: list[Path], hints: Hints
) -> CaptureProgress:
    recording = read_files(files, reader_hints(hints), brief.channels)
    warn(recording.warnings, stderr=True)
    signal = chunks.of_recording(recording)
    return _send(stream, brief, signal, recording.sfreq, recording.channels)


def send_live(stream: CaptureStream, brief: CaptureBrief, headset: Headset) -> CaptureProgress:
    say("Connecting to the headset. Sit still and relax.", "bold", stderr=True)
    with headset.streaming():
        blocks = (headset.take(_BLOCK_SECONDS) for _ in count())
        signal = chunks.of_blocks(blocks, headset.sfreq)
        return _send(stream, brief, signal, headset.sfreq, headset.channels)


def _send(
    stream: CaptureStream,
    brief: CaptureBrief,
    signal: Iterable[FloatArray],
    sfreq: float,
    channels: Sequence[str],
) -> CaptureProgress:
    advice = None
    with recorder.countdown("Listening", brief.max_seconds) as tick:
        for samples in signal:
            progress = stream.send(samples, sfreq=sfreq, channel_names=channels)
            if progress.finished:
                break
            tick(max(brief.max_seconds - progress.usable_seconds, 0))
            if progress.advice and progress.advice != advice:
                say(progress.advice, "yellow", stderr=True)
            advice = progress.advice
    return progress
