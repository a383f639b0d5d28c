"""What the page sends for the packets that it gets."""

import os
from pathlib import Path

import numpy as np
import pytest

from core.readers.reading import read_path
from core.signal.simulation import simulate
from tests.headsets import (
    CYTON_STEP,
    MUSE_CHANNELS,
    MUSE_STEP,
    Headset,
    cyton_packets,
    muse_packets,
)

CYTON_CHANNELS = ["Fp1", "Fp2", "C3", "C4", "P7", "P8", "O1", "O2"]


def recorded(path, channels, sfreq):
    """Four seconds of a real recording, or simulated ones where there is no real EEG."""
    if folder := os.environ.get("EEGAUTH_TEST_DATA"):
        return read_path(Path(folder) / path).samples[:, 100 : 100 + 4 * sfreq]
    return simulate(0, 4, channels=channels, sfreq=sfreq).samples


class Sent:
    """The chunks that the service acknowledged."""

    def __init__(self, tab):
        self.page = tab.page
        self.chunks = []
        tab.page.on("response", self._note)

    def _note(self, response):
        if response.url.endswith("/signal") and response.ok:
            self.chunks.append(response.request.post_data_json)

    def samples(self, length):
        """Waits for this many, and gives them with NaN in the gaps."""
        while not any(c["offset"] + len(c["samples"][0]) >= length for c in self.chunks):
            self.page.wait_for_event("response", lambda response: response.url.endswith("/signal"))
        samples = np.full((len(self.chunks[0]["samples"]), 2 * length), np.nan)
        for chunk in self.chunks:
            start = chunk["offset"]
            samples[:, start : start + len(chunk["samples"][0])] = chunk["samples"]
        return samples[:, :length]


@pytest.fixture
def connect(tab, empty_gallery):
    def connect(kind, **options):
        headset = Headset(tab.page, kind, **options)
        tab.page.goto(empty_gallery.create_capture("wearer", "enroll").url)
        tab.press("I agree")
        tab.choose_headset(kind)
        return headset, Sent(tab)

    return connect


def test_muse_packets_arrive_as_microvolts_and_lost_ones_as_gaps(connect):
    signal = recorded("muse/cueing/c101_2018-11-20_1.edf", MUSE_CHANNELS, 256)[:, :960].copy()
    packets = muse_packets(signal, first=2**16 - 20)
    packets[4 * 50 + 3], packets[4 * 51] = packets[4 * 51], packets[4 * 50 + 3]
    del packets[4 * 40 + 2]
    del packets[4 * 18 : 4 * 22]
    signal[:, 12 * 40 : 12 * 41] = signal[:, 12 * 18 : 12 * 22] = np.nan

    headset, sent = connect("muse")
    headset.play(packets)
    np.testing.assert_allclose(sent.samples(960), signal, atol=0.51 * MUSE_STEP)
    assert (sent.chunks[0]["sfreq"], *sent.chunks[0]["channel_names"]) == (256, *MUSE_CHANNELS)
    assert headset.do("commands") == ["h", "p21", "s", "d"]


def test_cyton_packets_survive_lost_cut_and_repeated_ones_and_an_overrun(connect):
    signal = recorded("devices/openbci/gui_v6_cyton.txt", CYTON_CHANNELS, 250).copy()
    packets = cyton_packets(signal, first=200)
    packets[50:60] = [b""] * 10
    packets[300] = packets[300][:20]
    packets[400] *= 2
    signal[:, 50:60] = signal[:, 300] = np.nan

    headset, sent = connect("cyton")
    headset.play(packets[:600])
    sent.samples(599)
    headset.do("overrun()")
    headset.play(packets[600:])
    np.testing.assert_allclose(sent.samples(999), signal[:, :999], atol=CYTON_STEP)
    assert (sent.chunks[0]["sfreq"], sent.chunks[0]["channel_names"]) == (250, CYTON_CHANNELS)


def test_a_daisy_gives_sixteen_channels_at_half_the_rate(connect):
    signal = simulate(0, 2, channels=[f"site {n}" for n in range(16)], sfreq=125).samples
    invalid_first = cyton_packets(np.full((8, 1), 1e5))
    packets = invalid_first + cyton_packets(signal, first=1)
    del packets[1 + 2 * 130]
    signal[:, 130] = np.nan

    headset, sent = connect("cyton", daisy=True)
    headset.play(packets)
    np.testing.assert_allclose(sent.samples(249), signal[:, :249], atol=CYTON_STEP)
    assert sent.chunks[0]["sfreq"] == 125


def test_a_chunk_is_sent_again_after_a_network_fault_and_a_busy_server(tab, connect):
    signal = simulate(0, 3, channels=MUSE_CHANNELS, sfreq=256).samples
    faults = [lambda route: route.fulfill(status=502, body="<html>"), lambda route: route.abort()]
    tab.page.route("**/signal", lambda route: faults.pop()(route), times=2)

    headset, sent = connect("muse")
    headset.play(muse_packets(signal))
    np.testing.assert_allclose(sent.samples(768), signal, atol=0.51 * MUSE_STEP)
    assert faults == []
    tab.faults = [fault for fault in tab.faults if "Failed to load resource" not in fault]


def test_a_cyton_that_is_switched_off_is_named_and_its_port_released(tab, empty_gallery):
    headset = Headset(tab.page, "cyton")
    tab.page.goto(empty_gallery.create_capture("wearer", "enroll").url)
    greeting = headset.do("greeting")
    headset.do("greeting = 'Failure: Communications timeout - Device failed to poll host$$$'")
    tab.press("I agree")
    tab.choose_headset("cyton")
    headset.wait_until("standIn.commands.includes('v')")
    headset.do("letTimePass()")
    tab.shows("The Cyton does not answer")

    headset.do(f"greeting = {greeting!r}")
    tab.choose_headset("cyton")
    tab.heading_is("Checking the fit")
    headset.do("letTimePass()")
    tab.shows("The connection to the headset was lost")
    assert not headset.do("isOpen")
