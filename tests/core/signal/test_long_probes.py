from dataclasses import replace

import numpy as np
import pytest

from core.common.errors import MissingChannels, PoorQuality
from core.signal.cleaning import clean
from core.signal.long_probes import MAX_PROBE_SECONDS, clean_probe
from core.signal.simulation import CHANNELS, simulate

pytestmark = pytest.mark.filterwarnings("error")

FOUR = CHANNELS[:4]
LONG = simulate(1, 900, channels=FOUR, sfreq=100.0)


def edited(index, values, **fields):
    samples = LONG.samples.copy()
    samples[index] = values
    return replace(LONG, samples=samples, **fields)


def test_a_probe_within_the_bound_is_cleaned_whole():
    recording = simulate(1, MAX_PROBE_SECONDS, channels=FOUR)
    (signal, quality), (whole, expected) = clean_probe(recording, FOUR), clean(recording)
    np.testing.assert_array_equal(signal.segments, whole.segments)
    assert quality == expected


def test_a_long_probe_is_judged_on_pieces_from_all_along_it_and_says_so():
    signal, quality = clean_probe(LONG, FOUR[::-1])
    assert signal.seconds == quality.usable_seconds == MAX_PROBE_SECONDS
    assert quality.warnings == (
        "The recording lasts 900 s, so 120 s from all along it were used. A shorter one is enough.",
    )
    [whole] = clean(LONG, FOUR[::-1])[0].segments
    np.testing.assert_allclose(signal.segments[0][:, 600:1000], whole[:, 600:1000], atol=0.5)
    np.testing.assert_allclose(signal.segments[-1][:, 600:1000], whole[:, -1000:-600], atol=0.5)


@pytest.mark.parametrize("filling", [np.nan, np.inf, 0.0, 187_500.0])
def test_signal_is_found_after_a_long_silence(filling):
    signal, _ = clean_probe(edited(np.s_[:, :86_000], filling), FOUR)
    assert signal.seconds == 40


def test_minutes_of_fitting_the_headset_do_not_refuse_what_follows():
    fitting = np.random.default_rng(0).normal(0, 2000, (4, 18_000))
    assert clean_probe(edited(np.s_[:, :18_000], fitting), FOUR)[0].seconds >= 80


def test_breaks_inside_a_piece_are_kept_with_the_share_that_was_lost():
    signal, quality = clean_probe(replace(LONG, breaks=(400, 89_700), lost_seconds=100.0), FOUR)
    assert [segment.shape[1] / 160 for segment in signal.segments] == [4, 6, *[10] * 10, 7, 3]
    assert quality.lost_share == pytest.approx(0.1)


def test_a_long_probe_is_refused_for_the_same_reasons_as_a_short_one():
    with pytest.raises(MissingChannels, match="lacks Cz; it has F3, F4, C3 and C4"):
        clean_probe(LONG, ["F3", "Cz"])
    with pytest.raises(PoorQuality, match="flat"):
        clean_probe(edited(np.s_[:], 0.0), FOUR)
