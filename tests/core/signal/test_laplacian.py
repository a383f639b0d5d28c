import mne
import numpy as np
import pytest

from core.features.published.brainprint import SITES as CAP
from core.signal.electrodes import position
from core.signal.laplacian import MIN_SITES, laplacian_matrix


def current_source_density(channels, samples, stiffness):
    raw = mne.io.RawArray(samples, mne.create_info(list(channels), 160, "eeg"), verbose="error")
    places = {name: 0.1 * np.array(position(name)) for name in channels}
    raw.set_montage(mne.channels.make_dig_montage(places, coord_frame="head"), verbose="error")
    density = mne.preprocessing.compute_current_source_density(
        raw, sphere=(0, 0, 0, 0.1), stiffness=stiffness, verbose="error"
    )
    return density.get_data() * 0.1**2


@pytest.mark.parametrize("stiffness", [2, 4])
@pytest.mark.parametrize("channels", [CAP, CAP[::5]], ids=len)
def test_equals_the_current_source_density_of_mne(channels, stiffness):
    samples = np.random.default_rng(0).normal(size=(len(channels), 20))
    expected = current_source_density(channels, samples, stiffness)
    actual = laplacian_matrix(channels, stiffness) @ samples
    np.testing.assert_allclose(actual, expected, atol=1e-6 * np.abs(expected).max())


def test_does_not_depend_on_the_reference():
    np.testing.assert_allclose(laplacian_matrix(CAP) @ np.ones(64), 0, atol=1e-6)


def test_a_first_spherical_harmonic_is_doubled():
    towards_nose = np.array([position(name)[1] for name in CAP])
    np.testing.assert_allclose(laplacian_matrix(CAP) @ towards_nose, 2 * towards_nose, atol=0.05)


def test_too_few_known_sites_pass_through():
    channels = (*CAP[: MIN_SITES - 1], "ch1", "Fpz-Cz")
    np.testing.assert_array_equal(laplacian_matrix(channels), np.eye(len(channels)))


def test_unknown_and_bipolar_channels_pass_through_and_leave_the_rest_alone():
    expected = np.eye(66)
    expected[2:, 2:] = laplacian_matrix(CAP)
    np.testing.assert_array_equal(laplacian_matrix(("ch1", "Fpz-Cz", *CAP)), expected)
