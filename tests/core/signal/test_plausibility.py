import numpy as np
import pytest

from benchmarks.fakes import GENERATED, generated
from core.signal.cleaning import assess
from core.signal.simulation import simulate

pytestmark = pytest.mark.filterwarnings("error")

LEFT_TO_SCORING = {"pink noise mixed across channels", "3 sines in noise"}


def usable(kind, channels, seconds=5, sfreq=160.0):
    random, like = np.random.default_rng(0), simulate(1, seconds, channels=channels, sfreq=sfreq)
    return [assess(generated(kind, like, random)).usable for _ in range(4)]


@pytest.mark.parametrize("kind", sorted(GENERATED.keys() - LEFT_TO_SCORING))
@pytest.mark.parametrize(
    ("n_channels", "seconds", "sfreq"),
    [(4, 5, 256.0), (14, 3, 128.0), (8, 30, 250.0), (64, 5, 160)],
)
def test_generated_signal_is_refused(kind, n_channels, seconds, sfreq):
    assert not any(usable(kind, [f"ch{n}" for n in range(n_channels)], seconds, sfreq))


@pytest.mark.parametrize("kind", ["flat lines", "white noise", "one sine", "2 to 30 sines"])
@pytest.mark.parametrize("channels", [["Cz"], ["T7", "T8"]])
def test_the_plainest_fakes_are_refused_on_one_or_two_channels(kind, channels):
    assert not any(usable(kind, channels))


def test_neighbouring_electrodes_must_correlate_but_distant_ones_need_not():
    assert not any(usable("pink noise", ["Fp1", "Fp2"]))
    assert all(usable("pink noise", ["T7", "T8"]))


@pytest.mark.parametrize(
    ("kind", "words"),
    [
        ("pink noise", "noise, not EEG"),
        ("2 to 30 sines", "pure tones"),
        ("one channel copied to all", "the same signal"),
    ],
)
def test_a_refusal_says_what_the_signal_is(kind, words):
    fake = generated(kind, simulate(1, 5), np.random.default_rng(0))
    assert words in assess(fake).warnings[0]
