import numpy as np

from core.evaluation.probes import cut_probes
from core.signal.recording import Recording


def test_probes_are_consecutive_and_the_rest_is_dropped():
    probes = cut_probes(Recording(np.arange(1200.0)[None], 100, ("Cz",)), 5)
    assert [(p.samples[0, 0], p.samples[0, -1]) for p in probes] == [(0, 499), (500, 999)]


def test_a_probe_is_never_short_at_an_odd_rate():
    (probe,) = cut_probes(Recording(np.zeros((1, 1000)), 250.1, ("Cz",)), 3)
    assert 3 <= probe.seconds < 3.005


def test_each_probe_keeps_only_its_own_gaps():
    recording = Recording(np.zeros((1, 1000)), 100, ("Cz",), breaks=(500, 620), lost_seconds=2)
    first, second = cut_probes(recording, 5)
    assert (first.breaks, first.lost_seconds) == ((), 0)
    assert (second.breaks, second.lost_seconds) == ((120,), 1)
