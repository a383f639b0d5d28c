import numpy as np
import pytest

from core.signal.recording import Recording


@pytest.fixture(scope="session")
def noise():
    """Makes a recording of seeded noise, rounded so that text holds it exactly."""

    def make(channels=("Fp1", "C3", "T7", "O2"), sfreq=250.0, seconds=4):
        if isinstance(channels, int):
            channels = [f"ch{number + 1}" for number in range(channels)]
        shape = len(channels), round(sfreq * seconds)
        samples = np.random.default_rng(0).normal(0, 20, shape).round(2).astype(np.float32)
        return Recording(samples, float(sfreq), tuple(channels))

    return make


@pytest.fixture(scope="session")
def take(noise):
    return noise()


@pytest.fixture(scope="session")
def assert_same():
    def check(read, written, tolerance=0.01):
        assert (read.sfreq, read.channels) == (written.sfreq, written.channels)
        np.testing.assert_allclose(read.samples, written.samples, atol=tolerance)
        assert read.breaks == written.breaks

    return check
