"""From a recording to signal that is ready for features, or to the reason why not."""

import math
import statistics
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ..common.arrays import FloatArray
from ..common.errors import MissingChannels, PoorQuality, TooShort
from .bad_channels import bridges, interpolation_weights, max_bad_channels, poor_contacts
from .clean_signal import SFREQ, CleanSignal
from .filtering import Filtered, filter_stretch
from .hum_advice import hum_problem, hum_warnings
from .plausibility import FAINT_MICROVOLTS, STRONG_MICROVOLTS, amplitude_problem, not_eeg
from .quality import ChannelState, Quality, channel_advice, listed
from .recording import Recording
from .screening import MIN_STRETCH_SECONDS, Indexes, Screening, screen
from .spectrum import Spectrum

MIN_PROBE_SECONDS = 3.0
ENROLL_SECONDS = 30.0


@dataclass
class _Findings:
    faults: dict[str, ChannelState]
    problem: str | None = None
    """What makes the whole signal unusable."""
    warnings: list[str] = field(default_factory=list)


def assess(recording: Recording) -> Quality:
    """Judge a recording on all of its channels. Poor signal is an answer, not an error."""
    return _examine(recording, recording.channels, MIN_PROBE_SECONDS)[1]


def clean(
    recording: Recording,
    channels: Sequence[str] | None = None,
    min_seconds: float = MIN_PROBE_SECONDS,
) -> tuple[CleanSignal, Quality]:
    """The usable signal of `channels`, in that order; the other channels are not looked at."""
    names = tuple(recording.channels if channels is None else channels)
    present = set(recording.channels)
    if missing := [name for name in names if name not in present]:
        raise MissingChannels(
            f"The recording lacks {listed(missing)}; it has {listed(recording.channels)}. Record "
            "with the same electrodes, or name the file's columns with `channel_names`.",
            missing=missing,
        )
    signal, quality = _examine(recording, names, min_seconds)
    if recording.warnings:
        # Whoever enrolls or verifies sees nothing else of how the file was read.
        quality = replace(quality, warnings=quality.warnings + recording.warnings)
    if signal is None:
        refusal = TooShort if _shortfall(recording.seconds, min_seconds) else PoorQuality
        raise refusal(" ".join(quality.warnings), quality=quality.to_json())
    return signal, quality


def _examine(
    recording: Recording, names: tuple[str, ...], min_seconds: float
) -> tuple[CleanSignal | None, Quality]:
    index = {name: row for row, name in enumerate(recording.channels)}
    rows = np.array([index[name] for name in names], np.intp)
    screening = screen(recording, rows)
    findings = _Findings({names[row]: state for row, state in screening.faults.items()})

    alive = [name for name in names if name not in findings.faults]
    segments: list[FloatArray] = []
    if alive and screening.stretches:
        parts = _filter(recording, np.array([index[n] for n in alive]), screening)
        segments = [part.samples for part in parts]
        findings.problem = hum_problem(parts)
        if not findings.problem:
            _judge(Spectrum.of(segments), alive, findings)
        findings.warnings += hum_warnings(parts, alive)

    faults = {name: findings.faults[name] for name in names if name in findings.faults}
    problem = findings.problem or _too_many_bad(len(faults), len(names))
    seconds = 0.0 if problem else sum(segment.shape[1] for segment in segments) / SFREQ
    too_short = _shortfall(recording.seconds, min_seconds)
    problems = [each for each in (too_short, problem) if each]
    if not problems and (too_little_left := _shortfall(seconds, min_seconds)):
        problems = [too_little_left]

    lost_seconds = recording.lost_seconds + screening.gap_seconds
    lost_share = lost_seconds / (recording.lost_seconds + recording.seconds or 1.0)
    advice = channel_advice(faults) + _time_warnings(screening, lost_share)
    warnings = (*problems, *advice, *findings.warnings)
    states = dict.fromkeys(names, str(ChannelState.GOOD)) | {n: str(s) for n, s in faults.items()}
    quality = Quality(not problems, seconds, tuple(faults), warnings, states, lost_share)
    return None if problems else _assemble(segments, alive, names, tuple(faults)), quality


def _filter(recording: Recording, rows: Indexes, screening: Screening) -> list[Filtered]:
    samples, sfreq = recording.samples, recording.sfreq
    return [filter_stretch(samples[:, a:b], sfreq, rows) for a, b in screening.stretches]


def _judge(spectrum: Spectrum, names: list[str], findings: _Findings) -> None:
    """Add what the filtered signal of these channels shows."""
    microvolts = statistics.median_high(spectrum.amplitude.tolist())
    findings.problem = amplitude_problem(microvolts)
    if findings.problem:
        return
    if not FAINT_MICROVOLTS <= microvolts <= STRONG_MICROVOLTS:
        findings.warnings.append(
            f"An amplitude of {microvolts:.3g} µV is unusual for EEG: check the electrodes, and "
            "`unit` if the samples are not in microvolts."
        )

    if faults := poor_contacts(spectrum):
        findings.faults |= {names[row]: state for row, state in faults.items()}
        rest = np.delete(np.arange(len(names)), list(faults))
        spectrum, names = spectrum.pick(rest), [names[row] for row in rest]
    if names:
        findings.problem = not_eeg(spectrum, names)
    if names and not findings.problem:
        copies, near_copies = bridges(spectrum)
        findings.faults |= {names[row]: ChannelState.BRIDGED for row in copies}
        if near_copies:
            suspects = listed([names[row] for row in near_copies])
            findings.warnings.append(f"{suspects} may be bridged: use less gel between them.")


def _assemble(
    segments: list[FloatArray], filtered: list[str], names: tuple[str, ...], bad: tuple[str, ...]
) -> CleanSignal:
    """Put the filtered channels in their rows, and an estimate in the row of each bad one."""
    if not bad:
        return CleanSignal(tuple(segments), names)
    good = [name for name in filtered if name not in bad]
    sources = [filtered.index(name) for name in good]
    order = [(good + list(bad)).index(name) for name in names]
    weights = interpolation_weights(bad, good)
    rows = (segment[sources] for segment in segments)
    return CleanSignal(tuple(np.vstack([r, weights @ r])[order] for r in rows), names, bad)


def _shortfall(seconds: float, min_seconds: float) -> str | None:
    if seconds > 0 and round(seconds * SFREQ) >= round(min_seconds * SFREQ):
        return None
    needed = math.ceil(round(10 * (min_seconds - seconds), 6)) / 10
    unit = "second" if needed == 1 else "seconds"
    return f"{needed:g} more {unit} needed, to make {min_seconds:g} s of usable signal."


def _too_many_bad(n_bad: int, n_channels: int) -> str | None:
    allowed = max_bad_channels(n_channels)
    if n_bad <= allowed:
        return None
    limit = f"at most {allowed}" if allowed else "none"
    return f"Bad channels: {n_bad} of {n_channels}, where {limit} may be."


def _time_warnings(screening: Screening, lost_share: float) -> list[str]:
    warnings = []
    if lost_share >= 0.001:
        warnings.append(
            f"{lost_share:.1%} of the signal is missing or frozen. On a wireless headset, move "
            "closer to the receiver."
        )
    if screening.fragment_seconds >= 0.1:
        warnings.append(
            f"{screening.fragment_seconds:.1f} s came in pieces under {MIN_STRETCH_SECONDS:g} s "
            "and were left out."
        )
    if screening.artefact_seconds:
        warnings.append(
            f"{screening.artefact_seconds:.1f} s of artefact were left out: keep still, and let "
            "the signal settle before recording."
        )
    return warnings
