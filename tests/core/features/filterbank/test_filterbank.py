from dataclasses import replace

import numpy as np
import pytest
from scipy import linalg, signal

from core.common.errors import TooShort
from core.features.filterbank.feature_set import Filterbank
from core.features.filterbank.layout import SPECTRUM, frame_layout
from core.features.filterbank.nuisance import fit_whitening, mirror_order, whiten
from core.features.filterbank.spectra import band_covariances, equalised_bands, frame_spectra
from core.features.filterbank.tangent import fill_missing, tangent_vectors
from core.signal.clean_signal import CleanSignal
from core.signal.simulation import simulate

FEATURES = Filterbank()
INDEX = frame_layout(4, FEATURES.revision).index


def simulated(person, n_channels=4, seconds=10):
    names = tuple(f"E{i}" for i in range(n_channels))
    return CleanSignal((simulate(person, seconds, channels=names).samples.astype("f4"),), names)


def fitted(signals):
    return FEATURES.fit([[FEATURES.extract(one)] for one in signals], signals[0].channels)


def covariance(n, seed):
    samples = np.random.default_rng(seed).normal(size=(n, 4 * n))
    return (samples @ samples.T / (4 * n)).astype(np.float32)


@pytest.mark.parametrize("n_channels", [1, 2, 17, 256])
def test_any_number_of_channels_gives_bounded_finite_frames(n_channels):
    signals = [simulated(i, n_channels) for i in range(3)]
    frames = FEATURES.transform(fitted(signals), FEATURES.extract(signals[0]))
    assert frames.dtype == np.float32 and np.isfinite(frames).all()
    assert frames.shape[0] == 3 and frames.shape[1] <= 6240


@pytest.mark.parametrize("n", [5, 40])
def test_a_tangent_vector_is_as_long_as_the_riemannian_distance(n):
    point, reference = covariance(n, 0), covariance(n, 1)
    inverse_root = linalg.inv(linalg.sqrtm(reference)).astype(np.float32)
    length = np.linalg.norm(tangent_vectors(point[None, None], inverse_root[None]))
    assert length == pytest.approx(np.linalg.norm(np.log(linalg.eigvalsh(point, reference))), 1e-3)


def test_a_missing_channel_of_a_typical_person_is_restored_at_any_amplitude():
    typical = covariance(5, 0)[None]
    seen = 9 * typical[None]
    seen[..., 2, :] = seen[..., 2] = np.nan
    np.testing.assert_allclose(fill_missing(seen, typical)[0], 9 * typical, atol=1e-4)


def test_what_a_bad_channel_holds_changes_nothing():
    good = replace(simulated(0), bad_channels=("E1",))
    spoiled = replace(good, segments=(good.segments[0] * np.float32([[1], [500], [1], [1]]),))
    np.testing.assert_array_equal(FEATURES.extract(good), FEATURES.extract(spoiled))


def test_one_loud_burst_does_not_take_over_a_covariance():
    calm = simulated(0, seconds=5).segments[0]
    burst = calm.copy()
    burst[:, :60] *= 30
    before, after = (
        band_covariances(equalised_bands(next(frame_spectra([x])), [(13, 30)]))
        for x in (calm, burst)
    )
    assert burst.var() > 20 * calm.var()
    assert np.trace(after[0, 0]) < 3 * np.trace(before[0, 0])


def test_an_offset_between_segments_is_not_seen():
    halves = np.split(simulated(0).segments[0], 2, axis=1)
    level, stepped = (next(frame_spectra([halves[0], halves[1] + step])) for step in (0, 100))
    np.testing.assert_allclose(stepped, level, atol=0.01)


def test_signal_in_crumbs_is_too_short():
    with pytest.raises(TooShort):
        next(frame_spectra(np.split(simulated(0).segments[0], 40, axis=1)))


def test_bands_that_the_device_filters_away_are_left_out():
    low_pass = signal.butter(12, 22, fs=160, output="sos")
    whole = [simulated(i) for i in range(3)]
    cut = [replace(s, segments=(signal.sosfilt(low_pass, s.segments[0]),)) for s in whole]
    assert fitted(whole)["gains"].all()
    kept = fitted(cut)["gains"] > 0
    assert kept[INDEX.hertz < 22].all() and not kept[INDEX.hertz > 37].any()


def test_alpha_weighs_less_than_the_frequencies_on_either_side():
    by_hertz = fitted([simulated(i) for i in range(3)])["weights"][INDEX.kind == SPECTRUM][::4]
    theta, alpha, beta = by_hertz[np.array([4, 10, 17]) - 1]
    assert alpha < 0.9 * min(theta, beta)


def test_channels_mirror_across_the_midline_when_their_partner_is_there():
    channels = ["Fp1", "Cz", "T10", "Fp2", "O1", "T9", "F3-C3", "F4-C4", "EEG1", "EEG2"]
    assert mirror_order(channels) == [3, 1, 5, 0, 4, 2, 7, 6, 8, 9]


def test_whitening_plays_down_a_change_and_its_mirror_image_only():
    changes = np.float32([[1, 0, 0, 0], [-1, 0, 0, 0]])
    kept = np.diag(
        whiten(fit_whitening(changes, np.array([1, 0, 2, 3]), np.ones(4), 1000), np.eye(4))
    )
    assert kept[0] == pytest.approx(kept[1]) and kept[0] < 0.4
    np.testing.assert_allclose(kept[2:], 1)
