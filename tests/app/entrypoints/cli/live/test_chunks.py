import numpy as np
import pytest

from app.entrypoints.cli.live import chunks
from core.common.errors import UnreadableRecording
from core.signal.recording import Recording

SFREQ = 250


def streamed(ticks, stamps, counter):
    """What is sent of a headset whose samples are their own numbers, until it falls silent."""

    def blocks():
        yield from np.array_split(np.vstack([ticks, stamps, counter]), len(ticks) // 130, axis=1)
        raise UnreadableRecording("Silent.")

    sent = []
    with pytest.raises(UnreadableRecording):
        sent.extend(chunks.of_blocks(blocks(), SFREQ))
    return np.hstack(sent)[0]


def test_packets_that_arrive_in_bursts_leave_no_gap_and_lost_ones_do():
    ticks = np.r_[:4000, 4030:7000]
    bursts = 1.7e9 + np.ceil(ticks / 118) * 118 / SFREQ
    expected = np.r_[:4000, [np.nan] * 30, 4030:7000]
    np.testing.assert_array_equal(streamed(ticks, bursts, ticks % 256), expected)


def test_jitter_without_a_counter_is_no_gap():
    ticks = np.arange(7200)
    stamps = 100 + ticks / SFREQ + np.random.default_rng(0).uniform(-0.04, 0.04, 600).repeat(12)
    np.testing.assert_array_equal(streamed(ticks, stamps, ticks * np.nan), ticks)


def test_a_files_breaks_and_dead_electrodes_reach_the_capture():
    file = Recording(np.ones((2, 600)), SFREQ, ("O1", "O2"), breaks=(300,), no_contact=("O2",))
    lost = np.isnan(np.hstack(list(chunks.of_recording(file))))
    assert (np.flatnonzero(lost[0]).tolist(), lost.shape[1], lost[1].all()) == ([300], 601, True)
