import pytest

from core.features.published import brainprint, psd, psd_ar, speech
from core.features.published.nearest_electrodes import nearest_sites


def chosen(channels, wanted):
    return [channels[i] for i in nearest_sites(channels, wanted)]


@pytest.mark.parametrize("wanted", [psd.SITES, psd_ar.SITES, speech.SITES, brainprint.SITES])
def test_the_papers_sites_are_taken_where_the_layout_has_them(wanted):
    assert set(chosen(("ch1", "F9", *brainprint.SITES), wanted)) == set(wanted)


def test_a_missing_site_gets_the_nearest_free_channel():
    assert chosen(("ch1", "Fp1", "PO3", "C3", "T8"), ("C3", "P3")) == ["PO3", "C3"]


def test_channels_of_unknown_position_come_last_and_in_order():
    assert chosen(("ch1", "Fpz-Cz", "ch3", "Fp1"), ("C3", "P3", "O1")) == ["ch1", "Fpz-Cz", "Fp1"]


def test_a_small_layout_is_used_whole():
    assert chosen(("AF7", "ch2"), psd.SITES) == ["AF7", "ch2"]
