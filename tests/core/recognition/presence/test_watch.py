"""The watch's rule, on simulated people."""

import numpy as np
import pytest

from core.common.arrays import pack, unpack
from core.evaluation.presence import Stream
from core.recognition.pipeline import Pipeline
from core.recognition.presence.repeats import RepeatCheck, code_of
from core.recognition.presence.watch import Watch
from core.recognition.presence.wearer import Wearer
from core.recognition.training import train
from core.recognition.validation import Take
from core.signal.clean_signal import CleanSignal
from core.signal.cleaning import clean
from core.signal.simulation import CHANNELS, simulate
from tests.takes import next_take

SFREQ = 160
WEARER, OTHER = 20, 21


@pytest.fixture(scope="module")
def model():
    people = {f"p{n}": [Take(clean(simulate(n, 30))[0], "day", f"take{n}")] for n in range(6)}
    return train(Pipeline(CHANNELS), people)


@pytest.fixture
def stream(model):
    stream = Stream.at(SFREQ)
    assert stream.send(model, eeg(WEARER, 22)) == "present"
    return stream


def eeg(person, seconds):
    return simulate(person, seconds, next_take()).samples.astype(np.float32)


def noise(seconds, microvolts=20):
    shape = (len(CHANNELS), seconds * SFREQ)
    return microvolts * np.random.default_rng(0).standard_normal(shape, np.float32)


TABLE = {
    "flat": lambda seconds: noise(seconds, 0),
    "missing": lambda seconds: noise(seconds, np.nan),
    "noise": noise,
    "hum": lambda seconds: noise(seconds, 1) + 200 * np.sin(np.arange(seconds * SFREQ) * 1.9635),
    "like no one": lambda seconds: noise(8)[:, :8] @ noise(seconds, 0.3),
}


@pytest.mark.parametrize("table", TABLE.values(), ids=TABLE)
def test_a_headset_on_the_table_is_away_until_its_wearer_is_back(model, stream, table):
    seen = list(stream.play(model, table(25)))
    assert seen[9] == "present" and set(seen[18:]) == {"away"}
    assert list(stream.play(model, eeg(WEARER, 13)))[-1] == "present"
    assert "present" not in Stream.at(SFREQ).play(model, table(30))


def test_another_wearer_is_never_present_after_a_break(model, stream):
    stream.send(model, noise(20, 0))
    assert set(stream.play(model, eeg(OTHER, 30))) == {"away", "changed"}


def test_lost_contact_takes_less_evidence_than_a_clean_splice(model):
    def seconds_to_notice(skip):
        stream = Stream.at(SFREQ)
        stream.send(model, simulate(WEARER, 30).samples)
        other = simulate(OTHER, 30).samples
        stream.send(model, other[:, :SFREQ], skip)
        *before, last = stream.play(model, other[:, SFREQ:])
        assert last == "changed"
        return len(before)

    assert seconds_to_notice(3 * SFREQ) < seconds_to_notice(0)


@pytest.mark.parametrize("seconds", [1.3, 5, 7.77, 18])
def test_a_loop_is_away_though_it_is_the_wearers_signal(model, stream, seconds):
    looped = np.tile(eeg(WEARER, seconds), 50)[:, : 50 * SFREQ]
    seen = list(stream.play(model, 1.1 * looped + noise(50, 0.3)))
    assert set(seen[round(seconds) + 13 :]) == {"away"}
    assert list(stream.play(model, eeg(WEARER, 30)))[-1] == "present"


def test_a_repeat_of_long_ago_stays_distrusted_and_costs_little_memory():
    samples = np.random.default_rng(1).standard_normal((400, 4, 800), np.float32)
    blocks = [code_of(CleanSignal((block,), CHANNELS[:4])) for block in samples]
    check = RepeatCheck()
    assert not any(map(check.is_repeat, blocks))
    assert len(check.fingerprints) < 100
    assert all(list(map(check.is_repeat, blocks[:100]))[16:])


def test_lost_packets_and_a_slow_clock_leave_the_wearer_present(model, stream):
    chunks = np.hsplit(eeg(WEARER, 60), 60)
    assert {stream.send(model, chunk, skip=8, late=0.03) for chunk in chunks} == {"present"}
    assert stream.timeline.signal_time == pytest.approx(stream.now)


def test_signal_sent_ahead_of_time_earns_nothing(model, stream):
    stream.send(model, eeg(WEARER, 60), late=-60)
    assert stream.timeline.away_at == pytest.approx(stream.now + 15)


def test_the_cut_into_chunks_and_storing_the_state_make_no_difference(model):
    samples = np.hstack([eeg(WEARER, 27), noise(3, 0), eeg(WEARER, 20)])
    whole, cut = Stream.at(SFREQ), Stream.at(SFREQ)
    whole.send(model, samples)
    for chunk in np.array_split(samples, 37, axis=1):
        cut.send(model, chunk)
        cut.watch = Watch.from_arrays(unpack(pack(cut.watch.to_arrays())), cut.watch.presence)
    assert cut.watch.counts == whole.watch.counts
    for name, array in whole.watch.to_arrays().items():
        np.testing.assert_allclose(cut.watch.to_arrays()[name] * 1.0, array * 1.0, atol=1e-3)


def frames_at(angle, random):
    centre = np.r_[np.cos(angle), np.sin(angle), np.zeros(398)]
    return (centre + 0.07 * random.standard_normal(400))[None]


def test_slow_drift_is_followed_but_the_same_change_at_once_is_not():
    random, drifting, jumping = np.random.default_rng(0), Wearer(), Wearer()
    assert not any(drifting.has_changed(frames_at(a, random)) for a in np.linspace(0, 3, 300))
    assert not any(jumping.has_changed(frames_at(0, random)) for _ in range(10))
    assert any(jumping.has_changed(frames_at(1.5, random)) for _ in range(5))


def test_nothing_is_learned_across_an_interruption_until_the_wearer_is_recognised():
    def block(number, likeness):
        own = np.r_[likeness, np.sqrt(1 - likeness**2), np.eye(40)[number]]
        return own[None]

    wearer = Wearer()
    for number in range(10):
        wearer.learn(block(number, 1.0))
    reference, wearer.interrupted = wearer.total.copy(), True
    # Too like the wearer to be another, and too unlike to be recognised.
    assert not any(wearer.has_changed(block(number, 0.535)) for number in range(10, 30))
    assert not wearer.is_recognised and (wearer.total == reference).all()
    assert not any(wearer.has_changed(block(number, 1.0)) for number in range(30, 40))
    assert wearer.is_recognised and (wearer.total != reference).any()
