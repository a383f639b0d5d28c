"""From a recording to signal that is ready for features, or to the reason why not."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np
from scipy import signal

from core.errors import MissingChannels, PoorQuality, TooShort
from core.recording import Recording
from core.signal.clean_signal import SFREQ, CleanSignal
from core.signal.quality import GOOD, Quality

MIN_PROBE_SECONDS = 3.0
ENROLL_SECONDS = 30.0

_HIGH_PASS = signal.butter(2, 0.5, "highpass", fs=SFREQ, output="sos")


def assess(recording: Recording) -> Quality:
    """Judge a recording on all of its channels. Poor signal is an answer, not an error."""
    return _examine(recording, recording.channels)[1]


def clean(
    recording: Recording,
    channels: Sequence[str] | None = None,
    min_seconds: float = MIN_PROBE_SECONDS,
) -> tuple[CleanSignal, Quality]:
    """The usable signal of `channels`, in that order."""
    names = tuple(recording.channels if channels is None else channels)
    if missing := [name for name in names if name not in recording.channels]:
        raise MissingChannels(f"The recording lacks {', '.join(missing)}.", missing=missing)
    cleaned, quality = _examine(recording, names)
    if recording.seconds < min_seconds:
        needed = min_seconds - recording.seconds
        raise TooShort(f"{needed:.1f} more seconds needed.", quality=quality.to_json())
    if len(quality.bad_channels) > len(names) // 4 or cleaned.seconds < min_seconds:
        raise PoorQuality("Too little usable signal; check the contact.", quality=quality.to_json())
    return cleaned, quality


def _examine(recording: Recording, names: tuple[str, ...]) -> tuple[CleanSignal, Quality]:
    samples = recording.samples[[recording.channels.index(name) for name in names]]
    ratio = Fraction(SFREQ / recording.sfreq).limit_denominator(1000)
    segments = []
    for run in np.split(samples, recording.breaks, axis=1):
        if run.shape[1] >= recording.sfreq and np.isfinite(run).all():
            run = signal.resample_poly(signal.detrend(run), ratio.numerator, ratio.denominator, 1)
            segments.append(signal.sosfiltfilt(_HIGH_PASS, run).astype(np.float32))
    spread = np.hstack(segments).std(axis=1) if segments else np.zeros(len(names))
    states = {name: GOOD if s > 0.1 else "flat" for name, s in zip(names, spread, strict=True)}
    bad = tuple(name for name in names if states[name] != GOOD)
    cleaned = CleanSignal(tuple(segments), names, bad)
    usable = cleaned.seconds >= MIN_PROBE_SECONDS and len(bad) <= len(names) // 4
    warnings = tuple(f"{name} is flat." for name in bad)
    lost = recording.lost_seconds / max(recording.seconds + recording.lost_seconds, 1e-9)
    return cleaned, Quality(usable, cleaned.seconds, bad, warnings, states, lost)
