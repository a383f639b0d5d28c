import numpy as np
import pytest
from scipy import stats

from core.features.published.speech import functionals
from core.features.published.speech_descriptors import descriptors

TIME = np.arange(480) / 160
NOISE = np.random.default_rng(0).normal(size=480)


def tone(hertz):
    return np.sin(2 * np.pi * hertz * TIME + 0.1)


@pytest.mark.parametrize("hertz", [10, 20])
def test_a_steady_tone_has_its_pitch_and_no_jitter_or_shimmer(hertz):
    found = descriptors(tone(hertz))
    # The window's taper pulls the autocorrelation's peak in by up to one sample.
    np.testing.assert_allclose(160 / found["pitch"], 160 / hertz - 0.5, atol=0.501)
    np.testing.assert_allclose(found["centroid"], hertz, atol=0.1)
    np.testing.assert_allclose(found["zero_crossings"], 2 * hertz / 160, atol=0.025)
    np.testing.assert_allclose([found["jitter"], found["shimmer"]], 0, atol=1e-9)


def test_a_tone_is_more_voiced_than_noise():
    assert descriptors(tone(20))["voicing"].min() > 2 * descriptors(NOISE)["voicing"].mean()


def test_shimmer_is_the_relative_change_of_energy():
    tenth_louder_each_step = tone(20) * 1.1 ** (10 * TIME)
    np.testing.assert_allclose(descriptors(tenth_louder_each_step)["shimmer"], 0.21)


def test_jitter_is_the_relative_change_of_pitch():
    jitter = descriptors(np.where(TIME < 1.5, tone(20), tone(40)))["jitter"]
    assert np.prod(1 + jitter) == pytest.approx(2)


def test_gain_changes_only_the_energy():
    quiet, loud = descriptors(NOISE), descriptors(10 * NOISE)
    np.testing.assert_allclose(loud.pop("log_energy") - quiet["log_energy"], np.log(100))
    for name, contour in loud.items():
        np.testing.assert_allclose(contour, quiet[name], atol=1e-6, err_msg=name)


def test_the_first_cepstral_coefficient_follows_the_spectral_tilt():
    assert descriptors(tone(5))["mfcc1"].min() > 0 > descriptors(tone(40))["mfcc1"].max()


def test_functionals_equal_those_of_numpy_and_scipy():
    contour, steps = NOISE[:28] ** 2, np.arange(28)
    line = np.polyfit(steps, contour, 1)
    expected = [
        contour.mean(),
        contour.std(),
        stats.skew(contour),
        stats.kurtosis(contour, fisher=False),
        *np.quantile(contour, [0, 0.25, 0.5, 0.75, 1]),
        np.ptp(contour),
        line[0],
        np.mean((contour - np.polyval(line, steps)) ** 2),
    ]
    np.testing.assert_allclose(list(functionals(contour).values()), expected, rtol=1e-7)
