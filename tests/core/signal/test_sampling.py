import numpy as np

from core.signal.clean_signal import CleanSignal
from core.signal.sampling import between, share_seconds, shorten


def ramp(*seconds):
    ends = np.cumsum(seconds) * 160
    samples = np.arange(ends[-1], dtype=np.float32)[None]
    return CleanSignal(tuple(np.split(samples, ends[:-1], axis=1)), ("Cz",))


def test_a_part_keeps_the_gaps_inside_it():
    part = between(ramp(2, 3, 4), 1, 6)
    assert [(s[0, 0], s.shape[1]) for s in part.segments] == [(160, 160), (320, 480), (800, 160)]


def test_a_shortened_signal_covers_the_whole_recording():
    short = shorten(ramp(600), 30)
    assert short.seconds == 30
    assert (short.segments[0][0, 0], short.segments[-1][0, -1]) == (0, 600 * 160 - 1)


def test_short_recordings_leave_their_share_to_long_ones():
    shared = share_seconds([ramp(100), ramp(10), ramp(200)], 90)
    assert [signal.seconds for signal in shared] == [40, 10, 40]
