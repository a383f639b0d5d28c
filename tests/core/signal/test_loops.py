from dataclasses import replace

import numpy as np
import pytest

from core.evaluation.probes import cut_probes
from core.readers.reading import read_path
from core.signal.cleaning import assess
from core.signal.long_probes import clean_probe
from core.signal.replay import Probe
from core.signal.simulation import CHANNELS, simulate

pytestmark = pytest.mark.filterwarnings("error")


def repeats_itself(recording):
    return Probe(clean_probe(recording, recording.channels)[0]).repeats_itself()


def looped(clip, seconds):
    length = round(seconds * clip.sfreq)
    turns = length // clip.samples.shape[1] + 1
    return replace(clip, samples=np.tile(clip.samples, turns)[:, :length])


@pytest.mark.parametrize(
    ("clip", "seconds"), [(1.03, 3), (2.5, 5), (3.1, 5), (5, 10), (20, 40), (20, 3780), (97, 1800)]
)
def test_a_looped_clip_repeats_itself(clip, seconds):
    assert repeats_itself(looped(simulate(1, clip, channels=CHANNELS[:4], sfreq=250.0), seconds))


@pytest.mark.parametrize("n_channels", [1, 2, 8])
def test_a_loop_is_found_when_each_turn_has_its_own_gain_and_noise(n_channels):
    clip = simulate(1, 4, channels=CHANNELS[:n_channels])
    noise = np.random.default_rng(0).normal(0, 0.05 * clip.samples.std(), clip.samples.shape)
    assert repeats_itself(
        replace(clip, samples=np.hstack([clip.samples, noise - 0.7 * clip.samples]))
    )


@pytest.mark.parametrize("n_channels", [1, 2, 8])
@pytest.mark.parametrize("seconds", [3, 5, 14, 60])
def test_fresh_signal_does_not(n_channels, seconds):
    assert not repeats_itself(simulate(1, seconds, channels=CHANNELS[:n_channels]))


@pytest.mark.parametrize("hz", [3, 6, 7.5, 12, 20])
def test_real_eeg_with_hum_and_steady_stimulation_does_not(real_data, hz):
    recording = read_path(real_data / "muse/days/n1_2017-02-04_1.edf")
    time = np.arange(recording.samples.shape[1]) / recording.sfreq
    phases = np.arange(4)[:, None]
    response = sum(5 / k * np.sin(2 * np.pi * k * hz * time + k * phases) for k in (1, 2, 3, 4))
    hum = 200 * np.sin(2 * np.pi * 60 * time)
    recording = replace(recording, samples=recording.samples + response + hum)
    probes = [each for each in [recording, *cut_probes(recording, 5)] if assess(each).usable]
    assert len(probes) > 15
    assert not any(map(repeats_itself, probes))
