from dataclasses import replace

import numpy as np
import pytest
from scipy.signal import resample_poly

from core.evaluation.leakage import SignalIndex
from core.evaluation.protocol import load_protocol
from core.readers.reading import read_path
from tests.protocols import CHANNELS, simulated


@pytest.fixture(scope="module")
def index():
    return SignalIndex((simulated(person, 30) for person in range(200)), CHANNELS)


def disguises(recording, fresh):
    crop = recording.samples[:, 1237 : 1237 + round(5 * recording.sfreq)]
    noise = np.random.default_rng(0).normal(size=crop.shape) * crop.std(axis=1, keepdims=True)
    faster = resample_poly(crop, 25, 16, axis=1, padtype="line").round(1)
    return {
        "copy": recording,
        "rescaled crop": replace(recording, samples=crop * 0.3 + 500),
        "resampled crop": replace(recording, samples=faster, sfreq=recording.sfreq * 25 / 16),
        "noised crop": replace(recording, samples=crop + 0.05 * noise),
        "crop amid fresh signal": replace(
            recording, samples=np.hstack([fresh.samples[:, :777], crop, fresh.samples[:, 777:]])
        ),
        "other channel order": replace(
            recording, samples=crop[::-1], channels=recording.channels[::-1]
        ),
    }


def test_disguised_signal_is_traced_to_its_recording(index):
    for kind, probe in disguises(simulated(57, 30), simulated(3, 60, take=1)).items():
        assert index.source_of(probe) == 57, kind


def test_fresh_signal_passes_in_a_large_protocol(index):
    assert {index.source_of(simulated(person, 30, take=1)) for person in range(100)} == {None}


def test_the_rest_of_a_recording_is_not_a_repeat():
    whole = simulated(1, 40)
    first, second = (replace(whole, samples=half) for half in np.split(whole.samples, 2, axis=1))
    assert SignalIndex([first], CHANNELS).source_of(second) is None


def spoiled(person, fault):
    recording = simulated(person, 40)
    samples = recording.samples.copy()
    if fault == "tone":
        samples += 200 * np.sin(2 * np.pi * 16.7 * np.arange(samples.shape[1]) / recording.sfreq)
    elif fault == "start-up jump":
        samples[:, 1:] += 250_000
    elif fault == "test channel":
        samples[0] = simulated(999, 40).samples[0]
    else:
        samples[:, 800:4800] = {"dropout": 0, "missing": np.nan}[fault]
    return replace(recording, samples=samples)


@pytest.mark.parametrize("fault", ["tone", "start-up jump", "test channel", "dropout", "missing"])
def test_a_fault_that_recordings_share_is_not_a_repeat(fault):
    index = SignalIndex((spoiled(person, fault) for person in range(10)), CHANNELS)
    assert {index.source_of(spoiled(person, fault)) for person in range(10, 20)} == {None}
    assert index.source_of(spoiled(4, fault)) == 4


def test_recordings_too_short_to_tell_pass():
    assert SignalIndex([simulated(1, 1)], CHANNELS).source_of(simulated(1, 0.01)) is None


@pytest.mark.parametrize("name", ["graz-two-days", "alcoholism"])
def test_on_real_signal_only_repeats_are_found(real_data, name):
    protocol = load_protocol(real_data / f"{name}.csv")
    known, probes = (
        [read_path(row.path) for row in protocol.with_role(role)] for role in ("enroll", "probe")
    )
    index = SignalIndex(known, known[0].channels)
    assert {index.source_of(probe) for probe in probes} == {None}
    for kind, probe in disguises(known[5], probes[0]).items():
        assert index.source_of(probe) == 5, kind
