from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core.common.arrays import pack, unpack
from core.common.errors import InvalidRequest, MissingChannels, TooLarge
from core.recognition.live.listener import Listener
from core.recognition.live.pieces import join
from core.signal.cleaning import clean
from core.signal.simulation import simulate

SIGNAL = simulate(1, 20)
RATE = int(SIGNAL.sfreq)
FAULTS = [(0.05, np.nan), (1.5, np.nan), (0.3, 5000.0), (2.0, 2000.0)]
"""Seconds, and what is added to the signal."""


def part(recording, first, stop):
    return replace(recording, samples=recording.samples[:, first:stop])


def seconds(*numbers):
    return [(second * RATE, (second + 1) * RATE) for second in numbers]


def changed(change):
    samples = SIGNAL.samples.copy()
    change(samples)
    return replace(SIGNAL, samples=samples)


class Heard:
    """Streams as the server does: the listener is stored and restored around every chunk."""

    def __init__(self, recording, spans):
        listener = Listener(SIGNAL.channels, recording.sfreq)
        self.windows, self.pieces, self.counts, self.advice, self.sizes = [], [], [], [], []
        for first, stop in spans:
            listener.receive(part(recording, first, stop), first)
            self.windows += [np.hstack(window.segments) for window in listener.windows()]
            self.pieces += listener.pieces
            stored = pack(listener.to_arrays())
            listener = Listener.from_arrays(unpack(stored))
            self.counts.append(listener.usable_seconds)
            self.advice.append(listener.contact.advice(listener.lost_share))
            self.sizes.append(len(stored))
        self.listener = listener


def assert_same(ours, theirs):
    assert len(ours) == len(theirs) > 0
    for one, other in zip(ours, theirs, strict=True):
        np.testing.assert_allclose(one, other, atol=1e-3)


def test_each_window_is_cleaned_as_a_probe_of_the_last_five_seconds():
    heard = Heard(SIGNAL, seconds(*range(8)))
    probes = [part(SIGNAL, max(0, end - 5) * RATE, end * RATE) for end in range(3, 9)]
    assert_same(heard.windows, [np.hstack(clean(probe)[0].segments) for probe in probes])
    assert heard.counts == pytest.approx(range(1, 9))
    assert heard.advice == [None] * 8


def test_how_the_signal_is_cut_or_repeated_changes_nothing():
    whole = Heard(SIGNAL, [(0, 12 * RATE)])
    edges = [0, 1, 7, 300, 301, 1000, 1999, 12 * RATE]
    overlapping = [(max(0, first - 100), stop) for first, stop in pairwise(edges)]
    for spans in (list(pairwise(edges)), overlapping, sorted(2 * seconds(*range(12)))):
        assert_same(Heard(SIGNAL, spans).windows, whole.windows)


def test_a_late_chunk_takes_its_place_and_closes_the_gap():
    heard = Heard(SIGNAL, seconds(0, 2, 3, 1, 4))
    assert_same(heard.windows[-1:], Heard(SIGNAL, seconds(*range(5))).windows[-1:])
    assert (heard.counts[-1], heard.listener.lost_share) == (pytest.approx(5), 0)


def test_a_gap_shows_and_is_never_filtered_across():
    heard = Heard(SIGNAL, seconds(0, 1, 2, 8, 9))
    assert [len(piece.segments) for piece in heard.pieces] == [2]
    assert (heard.counts[-1], heard.listener.lost_share) == pytest.approx((5, 0.5))
    assert "closer" in heard.advice[-1]


def test_samples_without_a_value_are_lost_and_do_not_count():
    heard = Heard(changed(lambda s: s[:, 4 * RATE : 6 * RATE].fill(np.nan)), [(0, 10 * RATE)])
    assert (heard.counts[-1], heard.listener.lost_share) == pytest.approx((8, 0.2))


def test_poor_contact_pauses_the_count_at_once_and_names_the_electrodes():
    half = len(SIGNAL.channels) // 2
    loose = changed(lambda samples: samples[:half, 4 * RATE : 9 * RATE].fill(0))
    heard = Heard(loose, seconds(*range(12)))
    assert heard.counts == pytest.approx([1, 2, 3, 4, 4, 4, 4, 4, 4, 5, 6, 7])
    assert all(SIGNAL.channels[0] in advice for advice in heard.advice[4:9])
    assert heard.advice[9:] == [None] * 3


def test_noise_is_never_scored_or_kept():
    noise = 20 * np.random.default_rng(0).standard_normal(SIGNAL.samples.shape)
    heard = Heard(replace(SIGNAL, samples=noise), seconds(*range(10)))
    assert (heard.windows, heard.pieces, heard.counts[2:]) == ([], [], [0] * 8)
    assert "not clear" in heard.advice[-1]


def test_the_state_does_not_grow_and_the_pieces_hold_each_second_once():
    heard = Heard(SIGNAL, seconds(*range(17)))
    assert heard.sizes[-1] < 1.01 * heard.sizes[4]
    heard.listener.close_piece()
    kept = join(heard.pieces + heard.listener.pieces)
    whole = clean(part(SIGNAL, 0, 17 * RATE))[0]
    assert np.corrcoef(np.hstack(kept.segments)[0], whole.segments[0][0])[0, 1] > 0.95


@settings(max_examples=15)
@given(st.permutations(range(12)), st.lists(st.tuples(st.floats(0, 12), st.sampled_from(FAULTS))))
def test_whatever_is_scored_is_also_kept_for_the_replay_check(order, faults):
    def spoil(samples):
        for at, (length, value) in faults[:4]:
            samples[:, round(at * RATE) : round((at + length) * RATE)] += value

    heard = Heard(changed(spoil), seconds(*order))
    heard.listener.close_piece()
    kept = sum(piece.seconds for piece in heard.pieces + heard.listener.pieces)
    assert heard.counts[-1] - 2 <= kept <= 12
    assert kept > 0 or not heard.windows


def test_a_channel_is_given_up_only_if_it_is_bad_for_long():
    good = clean(part(SIGNAL, 0, 5 * RATE))[0]
    bad = replace(good, bad_channels=good.channels[:1])
    assert join([bad, good, good, good]).bad_channels == ()
    assert join([bad, good, bad, good]).bad_channels == bad.bad_channels


def test_channels_may_come_in_any_order_but_not_be_missing_or_change_rate():
    turned = replace(SIGNAL, samples=SIGNAL.samples[::-1], channels=SIGNAL.channels[::-1])
    assert_same(Heard(turned, [(0, 4 * RATE)]).windows, Heard(SIGNAL, [(0, 4 * RATE)]).windows)
    listener = Listener(SIGNAL.channels, SIGNAL.sfreq)
    with pytest.raises(MissingChannels, match=SIGNAL.channels[0]):
        listener.receive(
            replace(SIGNAL, samples=SIGNAL.samples[1:], channels=SIGNAL.channels[1:]), 0
        )
    with pytest.raises(InvalidRequest, match="sfreq"):
        listener.receive(replace(SIGNAL, sfreq=2 * SIGNAL.sfreq), 0)
    with pytest.raises(TooLarge, match="lower rate"):
        Listener([f"E{n}" for n in range(64)], 20_000)
