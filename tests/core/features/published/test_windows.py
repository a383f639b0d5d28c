import numpy as np

from core.features.published.windows import measure_windows


def lengths_and_spreads(lengths, seconds, step):
    """Each segment is constant at its own level, so only a window across a gap has a spread."""
    segments = tuple(np.full((1, n), level, np.float32) for level, n in enumerate(lengths))

    def measure(windows):
        return np.column_stack([np.full(len(windows), windows.shape[2]), np.ptp(windows[:, 0], 1)])

    return measure_windows(segments, seconds, step, measure).tolist()


def test_windows_stay_inside_segments_and_shrink_to_short_ones():
    assert lengths_and_spreads([640, 200, 480], 3, 1) == [[480, 0], [480, 0], [200, 0], [480, 0]]


def test_only_segments_under_a_second_are_joined():
    assert lengths_and_spreads([80, 80, 160, 80], 1, 1) == [[160, 1], [160, 0]]


def test_a_sliver_still_gives_a_frame():
    assert lengths_and_spreads([50], 3, 1) == [[160, 0]]


def test_long_signal_gives_every_window_once():
    assert len(lengths_and_spreads([160 * 200], 1, 1 / 16)) == 199 * 16 + 1
