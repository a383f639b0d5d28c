from dataclasses import replace

import numpy as np
import pytest
from scipy import signal as dsp
from statsmodels.regression import linear_model

from core.features.published.brainprint import SITES as CAP
from core.features.published.brainprint import Brainprint, as_matrix
from core.features.published.psd import Psd
from core.features.published.psd_ar import PsdAr
from core.features.published.speech import Speech
from core.signal.clean_signal import CleanSignal

FEATURES = [Psd(), PsdAr(), Speech(), Brainprint(), Brainprint("combined", "variance", "burg")]
LAYOUTS = {
    "one": ("Fp1",),
    "bipolar": ("Fpz-Cz", "Pz-Oz"),
    "headset": CAP[::5],
    "unknown": tuple(f"ch{i}" for i in range(256)),
}


def noise(channels, lengths=(480,), seed=0):
    rng = np.random.default_rng(seed)
    white = (rng.normal(0, 10, (len(channels), n)) for n in lengths)
    return CleanSignal(tuple(dsp.lfilter([1], [1, -0.8], x).astype("f4") for x in white), channels)


@pytest.mark.parametrize(
    ("features", "shape"),
    [(Psd(), (33, 96)), (PsdAr(), (5, 198)), (Speech(), (1, 4224)), (Brainprint(), (1, 2080))],
)
def test_three_seconds_of_a_full_cap_give_the_papers_sizes(features, shape):
    assert features.extract(noise(CAP)).shape == shape


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("features", FEATURES, ids=lambda features: type(features).__name__)
def test_any_layout_and_broken_or_flat_signal_gives_finite_frames(features, layout):
    channels = LAYOUTS[layout]
    people = [[features.extract(noise(channels, (640,), seed))] for seed in range(3)]
    state = features.fit(people, channels)
    width = features.transform(state, people[0][0]).shape[1]
    probes = [noise(channels, lengths) for lengths in [(160, 160, 160), (80,) * 6, (300, 90, 170)]]
    for probe in [*probes, CleanSignal((np.zeros((len(channels), 480), "f4"),), channels)]:
        frames = features.transform(state, features.extract(probe))
        assert len(frames) and frames.shape[1] == width and np.isfinite(frames).all()


@pytest.mark.parametrize("features", FEATURES, ids=lambda features: type(features).__name__)
def test_background_frames_have_a_mean_squared_length_of_one(features):
    people = [[features.extract(noise(CAP[:3], (1600,), seed))] for seed in range(4)]
    state = features.fit(people, CAP[:3])
    frames = features.transform(state, np.concatenate([own for (own,) in people]))
    assert np.mean(np.sum(frames**2, axis=1)) == pytest.approx(1, abs=1e-3)


@pytest.mark.parametrize("kind", [Psd, PsdAr])
def test_the_laplacian_removes_what_all_electrodes_share(kind):
    alone = noise(CAP)
    shared = replace(alone, segments=(alone.segments[0] + noise(("Cz",), seed=1).segments[0],))
    np.testing.assert_allclose(kind().extract(shared), kind().extract(alone), atol=1e-3)
    plain = kind(laplacian=False)
    assert np.abs(plain.extract(shared) - plain.extract(alone)).max() > 0.1


def test_psd_averages_three_half_second_periodograms_and_sums_to_one():
    signal = noise(("Cz",), (160,))
    second = signal.segments[0][0] - signal.segments[0].mean()
    halves = np.stack([second[start : start + 80] for start in (0, 40, 80)])
    power = (np.abs(np.fft.rfft(halves * dsp.get_window("hamming", 80))) ** 2).sum(axis=0)[4:16]
    np.testing.assert_allclose(Psd().extract(signal)[0], power / power.sum(), rtol=1e-4)


def test_psd_ar_is_twelve_log_powers_then_the_burg_coefficients():
    signal = noise(("Cz",), (160,))
    second = dsp.resample_poly(signal.segments[0][0].astype(float), 3, 5)
    (frame,) = PsdAr().extract(signal)
    _, density = dsp.periodogram(second, 96, "hamming")
    np.testing.assert_allclose(frame[:12], np.log(density[8:31:2]), atol=1e-4)
    np.testing.assert_allclose(frame[12:], linear_model.burg(second, 21)[0], atol=1e-5)


@pytest.mark.parametrize("features", [PsdAr(), Brainprint(), Brainprint(ar_estimator="burg")])
def test_ar_features_ignore_whether_a_mains_harmonic_was_notched(features):
    plain = noise(CAP[:3], (3200,))
    spectrum = np.fft.rfft(plain.segments[0])
    spectrum[:, 74 * 20 : 78 * 20] = 0
    before = features.extract(plain)
    after = features.extract(replace(plain, segments=(np.fft.irfft(spectrum),)))
    assert np.abs((after - before).mean(axis=0) / before.std(axis=0)).max() < 0.1


@pytest.mark.parametrize("estimator", ["yule-walker", "burg"])
def test_brain_prints_are_the_products_that_the_thesis_defines(estimator):
    signal = noise(CAP[:3])
    filtered = dsp.lfilter(*dsp.butter(5, 50, fs=160), signal.segments[0].astype(float))
    filtered -= filtered.mean(axis=1, keepdims=True)
    fit = {
        "burg": lambda x: linear_model.burg(x, 5),
        "yule-walker": lambda x: linear_model.yule_walker(x, 5, "mle", result_object=False),
    }[estimator]
    polynomials = np.array([[1, *-fit(x)[0]] for x in filtered])
    errors = np.array(
        [np.convolve(x, a, "valid") for x, a in zip(filtered, polynomials, strict=True)]
    )
    residual, coefficient = errors @ errors.T / 475, polynomials @ polynomials.T
    combined = residual + np.diag(np.diag(coefficient))
    for kind, expected in {
        "residual": residual,
        "coefficient": coefficient,
        "combined": combined,
    }.items():
        (frame,) = Brainprint(kind, ar_estimator=estimator).extract(signal)
        np.testing.assert_allclose(as_matrix(frame), expected, rtol=1e-4)


def test_the_variance_print_is_the_outer_product_of_the_error_variances():
    signal = noise(CAP[:3], (4800,))
    series, variance = (
        as_matrix(Brainprint(residual=residual, window_seconds=30).extract(signal)[0])
        for residual in ("series", "variance")
    )
    np.testing.assert_allclose(variance, np.outer(np.diag(series), np.diag(series)), rtol=0.2)
    assert np.linalg.matrix_rank(variance, rtol=1e-5) == 1
