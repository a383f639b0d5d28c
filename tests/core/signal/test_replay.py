from dataclasses import replace

import numpy as np
import pytest

from core.common.errors import InvalidRequest
from core.evaluation.probes import cut_probes
from core.readers.reading import read_path
from core.signal.clean_signal import CleanSignal
from core.signal.cleaning import clean
from core.signal.replay import Probe, overlaps, sketch
from core.signal.simulation import CHANNELS, simulate

pytestmark = pytest.mark.filterwarnings("error")

ENROLLED = simulate(1, 60, sfreq=500.0)


def signal_of(samples, sfreq=500.0):
    return clean(replace(ENROLLED, samples=samples, sfreq=sfreq))[0]


def fresh(seconds, take=1):
    return simulate(1, seconds, take, sfreq=500.0).samples


@pytest.fixture(scope="module", params=["short", "full"])
def history(request):
    enrolled = sketch(clean(ENROLLED)[0])
    if request.param == "short":
        return [enrolled]
    return [b"\x01" + np.random.default_rng(0).bytes(8 * 36_000), enrolled]


@pytest.mark.parametrize("start", [0, 1, 7002, 13_333, 27_500])
@pytest.mark.parametrize("scale", [1, -0.4])
def test_a_noised_crop_at_any_offset_and_scale_is_a_replay(history, start, scale):
    crop = ENROLLED.samples[:, start : start + 2500]
    noised = crop + np.random.default_rng(0).normal(0, 0.2 * crop.std(), crop.shape)
    assert overlaps(signal_of(scale * noised), history)


@pytest.mark.parametrize(("start", "seconds"), [(0, 3), (7002, 5), (13_333, 20)])
@pytest.mark.parametrize("scale", [1, -0.4])
def test_a_copy_played_backwards_is_a_replay(history, start, seconds, scale):
    crop = ENROLLED.samples[:, start : start + 500 * seconds]
    assert overlaps(signal_of(scale * crop[:, ::-1]), history)


def test_a_copy_at_another_rate_with_dead_channels_is_a_replay(history):
    samples = simulate(1, 60, sfreq=128.0).samples[:, 1001:1401].round()
    samples[:2] = 0
    assert overlaps(signal_of(samples, 128.0), history)


@pytest.mark.parametrize(("seconds", "at"), [(5, 0), (5, 1750), (40, 3500), (40, 19_250)])
def test_a_second_and_a_half_inside_fresh_signal_is_a_replay(history, seconds, at):
    samples = fresh(seconds)
    assert not overlaps(signal_of(samples), history)
    samples[:, at : at + 750] = ENROLLED.samples[:, 9001:9751]
    assert overlaps(signal_of(samples), history)


def test_fresh_signal_is_no_replay_even_with_the_same_hum_and_rhythm(history):
    time = np.arange(2500) / 500
    shared = 300 * np.sin(2 * np.pi * 50 * time) + 20 * np.sin(2 * np.pi * 10 * time)
    history = list(history)
    for take in range(1, 20):
        signal = signal_of(fresh(5, take) + shared)
        assert not overlaps(signal, history)
        history.append(sketch(signal))
    assert overlaps(signal, history)


@pytest.mark.parametrize("hz", [4, 6, 8.57])
def test_fresh_signal_is_no_replay_under_the_same_flickering_light(hz):
    phase = 2 * np.pi * hz * np.arange(2500) / 500 + np.arange(8)[:, None]
    response = sum(8 * np.sin(harmonic * phase) for harmonic in (1, 2, 3))
    signals = [signal_of(fresh(5, take) + response) for take in range(1, 9)]
    history = [sketch(signal) for signal in signals]
    for n, signal in enumerate(signals):
        assert not overlaps(signal, history[:n] + history[n + 1 :])
        assert overlaps(signal, history)


@pytest.mark.parametrize("n_channels", [1, 2, 3, 5])
def test_any_number_of_channels_works(n_channels):
    first, second = (clean(simulate(1, 5, t, channels=CHANNELS[:n_channels]))[0] for t in (0, 1))
    assert overlaps(first, [sketch(second), sketch(first)])
    assert not overlaps(first, [sketch(second)])


def test_nothing_is_a_replay_of_no_history():
    assert not overlaps(signal_of(fresh(5)), [])


def test_a_sketch_is_small():
    assert len(sketch(clean(ENROLLED)[0])) == 1 + 60 * 80 // 3


def test_a_sketch_stored_by_the_first_release_still_matches():
    samples = np.random.RandomState(0).standard_normal((4, 240)).astype(np.float32)
    stored = bytes.fromhex(
        "01339734cab5b4285b8cb1a964b2a97199b32c3277e86019c7458b341c226506ee4e4b97c96e5978cc"
    )
    for copy in (samples, samples[:, ::-1]):
        assert overlaps(CleanSignal((copy,), CHANNELS[:4]), [stored])


def test_a_sketch_of_a_later_version_is_not_ignored():
    with pytest.raises(InvalidRequest, match="newer"):
        overlaps(signal_of(fresh(5)), [b"\x02" + bytes(80)])


@pytest.mark.parametrize(
    "path", ["eegmmidb/S001R02.edf", "graz2b/B1-day1.edf", "muse/days/n1_2017-09-14_1.edf"]
)
def test_real_eeg_matches_itself_and_nothing_else(real_data, path):
    recording = read_path(real_data / path)
    probes = [clean(probe)[0] for probe in cut_probes(recording, 5)]
    whole, sketches = sketch(clean(recording)[0]), [sketch(probe) for probe in probes]
    for n, probe in enumerate(probes):
        assert overlaps(probe, [whole])
        assert not Probe(probe).repeats_itself()
        assert not overlaps(probe, sketches[:n] + sketches[n + 1 :])


@pytest.mark.parametrize("seconds", [3, 5, 5.01, 8, 13])
def test_a_probe_gives_the_sketch_of_its_signal(seconds):
    signal = signal_of(fresh(seconds))
    assert Probe(signal).sketch() == sketch(signal)
