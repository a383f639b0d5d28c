import numpy as np
import pytest
from scipy import fft

from core.signal.filtering import filter_stretch
from core.signal.simulation import simulate


def in_band(samples):
    frequencies = fft.rfftfreq(samples.shape[1], 1 / 160)
    return fft.rfft(samples)[:, (frequencies > 1.5) & (frequencies < 44)]


def difference(samples, expected):
    return np.linalg.norm(in_band(samples - expected)) / np.linalg.norm(in_band(expected))


def hum(hz, microvolts, sfreq, seconds=5):
    time = np.arange(round(seconds * sfreq)) / sfreq
    return microvolts * np.sin(2 * np.pi * hz * time + np.arange(8)[:, None])


def filtered(sfreq, added=0.0):
    return filter_stretch(simulate(1, 5, sfreq=sfreq).samples + added, sfreq)


@pytest.mark.parametrize("sfreq", [125.0, 128.0, 200.0, 250.0, 256.0, 500.0, 2048.0, 16384.0])
def test_every_rate_gives_the_same_signal(sfreq):
    samples = filtered(sfreq).samples
    assert (samples.shape, samples.dtype) == ((8, 800), np.float32)
    assert difference(samples, filtered(160.0).samples) < 0.02


def test_a_fractional_rate_keeps_a_rhythm_at_its_frequency():
    time = np.arange(7512) / 250.37
    samples = filter_stretch(np.sin(2 * np.pi * 20 * time)[None], 250.37).samples[0]
    expected = np.sin(2 * np.pi * 20 * np.arange(samples.size) / 160)
    assert np.abs(samples - expected)[160:-160].max() < 0.02


def test_offset_and_drift_leave_no_trace():
    drift = 250_000 + 400 * np.arange(1250) / 250
    np.testing.assert_allclose(filtered(250.0, drift).samples, filtered(250.0).samples, atol=0.01)


@pytest.mark.parametrize("sfreq", [128.0, 160.0, 250.0])
@pytest.mark.parametrize(("hz", "line"), [(50.05, 0), (59.95, 1)])
def test_hum_far_above_the_eeg_is_removed_and_measured(sfreq, hz, line):
    result, expected = filtered(sfreq, hum(hz, 1000, sfreq)), filtered(sfreq).samples
    assert difference(result.samples, expected) < 0.02
    assert (result.samples - expected).std() < 5
    assert np.sqrt(result.hum[:, line]) == pytest.approx(1000 / np.sqrt(2), rel=0.1)


@pytest.mark.parametrize(("sfreq", "lines"), [(100.0, {60: 200}), (128.0, {50: 200, 100: 30})])
def test_hum_that_a_low_rate_folds_into_the_band_is_removed(sfreq, lines):
    added = sum(hum(hz, microvolts, sfreq) for hz, microvolts in lines.items())
    assert difference(filtered(sfreq, added).samples, filtered(sfreq).samples) < 0.15


def test_a_rhythm_where_hum_could_fold_to_is_kept_when_there_is_no_hum():
    kept = filtered(128.0, hum(28, 30, 128.0)).samples - filtered(128.0).samples
    assert kept.std() == pytest.approx(30 / np.sqrt(2), rel=0.05)


def test_signal_above_the_mains_is_kept():
    assert filter_stretch(hum(70, 10, 500.0), 500.0).samples.std() == pytest.approx(7.07, rel=0.05)


def test_a_cut_cleans_to_that_stretch_of_the_whole():
    samples = simulate(1, 20, sfreq=250.0).samples + hum(50, 300, 250.0, 20)
    whole = filter_stretch(samples, 250.0).samples
    assert (
        difference(filter_stretch(samples[:, 1250:2500], 250.0).samples, whole[:, 800:1600]) < 0.1
    )


@pytest.mark.parametrize("sfreq", [160.0, 250.0, 256.0])
def test_a_long_recording_shows_no_seams(sfreq):
    time = np.arange(round(128.01 * sfreq)) / sfreq
    samples = filter_stretch(20 * np.sin(2 * np.pi * 7.3 * time)[None] + time**2, sfreq).samples[0]
    expected = 20 * np.sin(2 * np.pi * 7.3 * np.arange(samples.size) / 160)
    assert np.abs(samples - expected)[800:-800].max() < 0.05
