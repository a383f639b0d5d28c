"""Simulated stamps and counters, in the manners of real headsets."""

import io
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.lost_packets import arrival_times, outcome
from core.common.errors import UnreadableRecording
from core.readers.reading import read_recording
from core.readers.timing.timeline import find_gaps
from core.signal.recording import Hints
from tests.lab_files import xdf_parts

EPOCH = 1.7e9


def bursts(n, sfreq, rng):
    """A serial dongle: half a second of samples at once, stamped as they are unpacked."""
    ends = np.cumsum(rng.integers(0.4 * sfreq, 0.55 * sfreq, n)) - rng.integers(0.4 * sfreq)
    end = ends[np.searchsorted(ends, np.arange(n))]
    return end / sfreq + rng.exponential(0.004, ends[-1] + 1)[end] - (end - np.arange(n)) * 4e-4


def jitter(n, sfreq, rng):
    """Even stamps inside each packet of twelve, and up to 80 ms either way between packets."""
    return np.arange(n) / sfreq + rng.uniform(-0.04, 0.04, n)[np.arange(n) // 12]


def packets(n, sfreq, rng):
    packet = np.arange(n) // 12
    return np.maximum.accumulate((packet + 1) * 12 / sfreq + rng.exponential(0.01, n)[packet])


def athena_counter(n):
    block = np.arange(n) // 2
    return ((block // 6 + block // 20) << 8 | block % 256).astype(float)


def read(stamps, counter=None, **hints):
    columns = {"timestamp": EPOCH + stamps} | ({} if counter is None else {"counter": counter})
    columns |= dict(
        zip(("C3", "C4"), np.random.default_rng(0).normal(0, 20, (2, len(stamps))), strict=True)
    )
    file = io.BytesIO()
    np.savez(file, samples=list(columns.values()), channel_names=list(columns))
    return read_recording([("take", file.getvalue())], Hints(**hints))


every_manner = pytest.mark.parametrize("manner", [bursts, jitter, packets])


@every_manner
@pytest.mark.parametrize("sfreq", [125, 250, 256])
def test_uneven_stamps_give_the_rate_and_no_gap(manner, sfreq):
    for seed in range(10):
        recording = read(manner(8 * sfreq, sfreq, np.random.default_rng(seed)))
        assert (recording.sfreq, recording.breaks, recording.warnings) == (sfreq, (), ())


@every_manner
def test_a_dropout_among_them_is_one_gap(manner):
    for seed in range(10):
        stamps = manner(5000, 250, np.random.default_rng(seed))
        at = 2400 + np.argmax(np.diff(stamps[2399:2600]))
        stamps[at:] += 3
        recording = read(stamps)
        assert (recording.sfreq, recording.breaks) == (250, (at,))
        assert recording.lost_seconds == pytest.approx(3, abs=0.1)


def test_exact_stamps_of_spaced_trials_are_no_bursts():
    recording = read(np.arange(1280) / 128 + np.arange(1280) // 128 * 4)
    assert (recording.sfreq, len(recording.breaks)) == (128, 9)


def test_stamps_too_uneven_to_tell_the_rate_ask_for_it():
    stamps = (
        np.arange(1000) / 253 + np.random.default_rng(0).uniform(-0.1, 0.1, 90).repeat(12)[:1000]
    )
    with pytest.raises(UnreadableRecording, match="`sfreq`"):
        read(stamps)
    assert read(stamps, sfreq=256).breaks == ()


def test_an_unusual_rate_from_arrival_times_is_a_warning():
    assert "unusual rate" in read(packets(7000, 235, np.random.default_rng(0))).warnings[0]


def test_dropouts_longer_than_the_counters_cycle_do_not_change_the_rate():
    rng = np.random.default_rng(0)
    skips = np.where(np.arange(3000) % 200 == 199, rng.integers(300, 900, 3000), 0)
    numbers = np.arange(3000) + np.cumsum(skips)
    recording = read(numbers / 125 + rng.exponential(0.004, 3000), 2 * numbers % 256)
    assert (recording.sfreq, recording.breaks) == (125, tuple(np.flatnonzero(skips)))
    assert recording.lost_seconds == pytest.approx(skips[:-1].sum() / 125, rel=0.1)


class TestLiveStream:
    def test_athenas_packet_numbers_are_no_losses(self):
        assert find_gaps(256, counter=athena_counter(2000)) == {}

    def test_athenas_lost_blocks_are(self):
        counter = np.delete(athena_counter(2000), slice(600, 624))
        assert find_gaps(256, counter=counter) == {600: 24 / 256}

    def test_a_counter_that_skips_while_no_time_passes_is_not_believed(self):
        counter = np.cumsum(np.where(np.arange(2000) % 10, 1.0, 4.0))
        assert find_gaps(256, packets(2000, 256, np.random.default_rng(0)), counter) == {}

    @pytest.mark.parametrize("n", [0, 1, 2, 5, 40])
    def test_its_first_samples_have_no_gaps(self, n):
        assert find_gaps(256, np.arange(n) // 12 * 12 / 256, athena_counter(n)) == {}


def test_a_rate_that_jitter_leaves_in_some_doubt_is_a_warning():
    packet = np.arange(1250) // 30
    delays = np.abs(np.random.default_rng(1).normal(0, 0.06, 1250))[packet]
    recording = read(np.maximum.accumulate((packet + 1) * 30 / 250 + delays))
    assert recording.sfreq == 250
    assert "could also be of 256 Hz" in recording.warnings[0]


@pytest.mark.parametrize(
    ("sfreq", "packet", "loss"),
    [(256, 12, 0.023), (128, 4, 0.023), (512, 25, 0.03), (250, 12, 0.01)],
)
def test_lost_packets_do_not_pass_for_a_lower_rate(sfreq, packet, loss):
    rng = np.random.default_rng(0)
    for _ in range(8):
        assert outcome(arrival_times(sfreq, packet, loss, 0.005, 10, rng), sfreq).startswith(
            "right"
        )


def test_evenly_spread_losses_that_leave_just_250_a_second_are_breaks_at_256():
    stamps = packets(12 * 258, 256, np.random.default_rng(0)).reshape(-1, 12)
    recording = read(np.delete(stamps, slice(20, None, 43), axis=0).ravel())
    assert recording.sfreq == 256
    assert recording.breaks and set(recording.breaks) <= set(range(240, 3000, 42 * 12))


@pytest.mark.parametrize(("packet", "jitter"), [(12, 0.03), (1, 0.005)])
def test_losses_that_jitter_hides_are_not_silent(packet, jitter):
    rng = np.random.default_rng(0)
    for _ in range(8):
        assert "silent" not in outcome(arrival_times(256, packet, 0.023, jitter, 20, rng), 256)


class TestWrongNominalRate:
    """An XDF stream of 125 Hz, whose outlet says otherwise."""

    TRUE = 1000 + np.arange(1500) / 125

    def read(self, noise, nominal, stamps, **hints):
        written = replace(noise(sfreq=125, seconds=12), sfreq=nominal)
        return read_recording(xdf_parts(written, stamps=stamps), Hints(**hints))

    @pytest.mark.parametrize("hints", [{}, {"sfreq": 125}])
    @pytest.mark.parametrize("nominal", [10, 100, 128, 250, 1000])
    @pytest.mark.parametrize("pushed", [1, 25])
    def test_even_stamps_overrule_it(self, noise, nominal, pushed, hints):
        within = np.arange(1500) % pushed
        stamps = self.TRUE - within / 125 + within / nominal
        recording = self.read(noise, nominal, stamps, **hints)
        assert (recording.sfreq, recording.breaks) == (125, ())
        [warning] = recording.warnings
        assert f"states {nominal} Hz" in warning

    def test_slower_uneven_stamps_may_be_losses_so_they_need_the_caller(self, noise):
        stamps = packets(1500, 125, np.random.default_rng(0))
        assert self.read(noise, 250, stamps).sfreq == 250
        assert self.read(noise, 250, stamps, sfreq=125).sfreq == 125

    def test_a_caller_whom_the_stamps_contradict_does_not_win(self, noise):
        assert self.read(noise, 125, self.TRUE, sfreq=250).sfreq == 125
