import numpy as np

from app.entrances.cli.live import chunks
from core.signal.recording import Recording

SFREQ = 250


def streamed(ticks, stamps, counter):
    """Each sample holds its own number. Gives those, and the numbers they are sent under."""
    blocks = np.array_split(np.vstack([ticks, stamps, counter]), len(ticks) // 130, axis=1)
    sent = list(chunks.of_blocks(blocks, SFREQ))
    steps = np.concatenate([[1 + lost, *[1] * (samples.shape[1] - 1)] for samples, lost in sent])
    return np.hstack([samples[0] for samples, _ in sent]), np.cumsum(steps) - 1


def test_packets_that_arrive_in_bursts_leave_no_gap_and_lost_ones_do():
    ticks = np.r_[:4000, 4030:7000]
    bursts = 1.7e9 + np.ceil(ticks / 118) * 118 / SFREQ
    values, numbers = streamed(ticks, bursts, ticks % 256)
    assert values[-1] > 6500
    np.testing.assert_array_equal(numbers, values)


def test_jitter_without_a_counter_is_no_gap():
    ticks = np.arange(7200)
    jitter = np.random.default_rng(0).uniform(-0.04, 0.04, 600).repeat(12)
    values, numbers = streamed(ticks, 100 + ticks / SFREQ + jitter, ticks * np.nan)
    np.testing.assert_array_equal(numbers, values)


def test_a_files_breaks_and_dead_electrodes_reach_the_capture():
    file = Recording(np.ones((2, 600)), SFREQ, ("O1", "O2"), breaks=(300,), no_contact=("O2",))
    sent = list(chunks.of_recording(file))
    assert [(samples.shape[1], lost) for samples, lost in sent] == [
        (250, 0),
        (50, 0),
        (200, 1),
        (100, 0),
    ]
    assert np.isnan(sent[0].samples).all(axis=1).tolist() == [False, True]
