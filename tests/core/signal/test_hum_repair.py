from dataclasses import replace

import numpy as np
import pytest
from scipy.signal import welch

from core.common.errors import PoorQuality
from core.evaluation.probes import cut_probes
from core.readers.reading import read_path
from core.signal.cleaning import clean
from core.signal.simulation import simulate

pytestmark = pytest.mark.filterwarnings("error")


def with_hum(recording, hz, microvolts):
    time = np.arange(recording.samples.shape[1]) / recording.sfreq
    gains = np.linspace(0.6, 1, len(recording.channels))[:, None]
    hum = microvolts * gains * np.sin(2 * np.pi * hz * time + gains)
    return replace(recording, samples=recording.samples + hum)


def lossy(recording, a_second):
    random, n_samples = np.random.default_rng(0), recording.samples.shape[1]
    kept = np.ones(n_samples, bool)
    for start in random.integers(n_samples, size=round(a_second * recording.seconds)):
        kept[start : start + random.integers(1, 5)] = False
    return replace(recording, samples=recording.samples[:, kept])


def decibels_apart(first, second):
    """The largest difference in any band of 5 Hz, between 5 and 45 Hz."""
    first, second = (welch(np.hstack(s.segments), nperseg=160)[1][:, 5:45] for s in (first, second))
    ratio = first.reshape(-1, 8, 5).sum(axis=2) / second.reshape(-1, 8, 5).sum(axis=2)
    return np.abs(10 * np.log10(ratio).mean(axis=0)).max()


@pytest.mark.parametrize("sfreq", [125.0, 200.0, 250.0, 256.0, 1000.0])
@pytest.mark.parametrize(("hz", "microvolts"), [(50.03, 100), (49.4, 300), (60, 300), (59.9, 2000)])
def test_lost_samples_under_hum_leave_the_spectrum_as_it_is_without_hum(sfreq, hz, microvolts):
    recording = simulate(1, 10, sfreq=sfreq)
    signal, quality = clean(lossy(with_hum(recording, hz, microvolts), 1))
    expected = clean(lossy(recording, 1))[0]
    assert decibels_apart(signal, expected) < 1
    assert signal.seconds == expected.seconds
    assert "samples were lost without a mark" in quality.warnings[-1]


def test_a_long_real_recording_is_mended_throughout(real_data):
    recording = read_path(real_data / "muse/learning/s01_session1_early.edf")
    signal = clean(lossy(with_hum(recording, 50, 200), 1))[0]
    assert decibels_apart(signal, clean(lossy(recording, 1))[0]) < 1


@pytest.mark.parametrize("a_second", [15, 30])
def test_too_many_losses_under_hum_are_refused_with_the_cause(a_second):
    with pytest.raises(PoorQuality, match=r"^Strong mains hum .* samples are lost"):
        clean(lossy(with_hum(simulate(1, 10, sfreq=250.0), 50, 300), a_second))


def test_unbroken_hum_is_only_filtered(real_data, monkeypatch):
    recording = with_hum(read_path(real_data / "muse/days/n1_2017-02-04_1.edf"), 60.02, 200)
    probes = cut_probes(recording, 5)
    signals = [clean(probe)[0] for probe in probes]
    monkeypatch.setattr("core.signal.hum_repair._HUM_MICROVOLTS", np.inf)
    for probe, signal in zip(probes, signals, strict=True):
        np.testing.assert_array_equal(
            np.hstack(signal.segments), np.hstack(clean(probe)[0].segments)
        )
