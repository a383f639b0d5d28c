from dataclasses import replace

import numpy as np
import pytest

from benchmarks.fakes import GENERATED, generated
from core.evaluation.probes import cut_probes
from core.readers.reading import read_path
from core.signal.cleaning import assess
from core.signal.recording import Recording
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


@pytest.mark.parametrize("kind", ["white noise", "pink noise", "brown noise"])
@pytest.mark.parametrize("seconds", [5, 60])
def test_noise_is_refused_on_two_neighbouring_electrodes(kind, seconds):
    assert not any(usable(kind, ["O1", "O2"], seconds))


def test_distant_electrodes_need_not_correlate():
    assert all(usable("pink noise", ["T7", "T8"]))


def test_two_real_neighbours_that_share_nothing_are_eeg(real_data):
    whole = read_path(real_data / "eegmmidb/S001R02.edf")
    first, second = (whole.samples[whole.channels.index(name)] for name in ("O1", "O2"))
    pair = Recording(np.array([first[:4800], second[4800:9600]]), whole.sfreq, ("O1", "O2"))
    assert all(assess(each).usable for each in [pair, *cut_probes(pair, 5)])


@pytest.mark.parametrize("rank", [5, 18])
def test_real_signal_of_low_rank_is_eeg(real_data, rank):
    """As after ICA has removed components, or an average reference."""
    whole = read_path(min((real_data / "arithmetic").glob("*.edf")))
    kept = np.linalg.eigh(np.cov(whole.samples)).eigenvectors[:, -rank:]
    reduced = replace(whole, samples=kept @ kept.T @ whole.samples)
    assert all(assess(each).usable for each in [reduced, *cut_probes(reduced, 5)])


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
