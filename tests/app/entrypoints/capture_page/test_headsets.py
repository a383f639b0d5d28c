"""What the page sends for the packets that it gets."""

import os
from pathlib import Path

import numpy as np
import pytest

from core.readers.reading import read_path
from core.signal.simulation import simulate
from tests.headsets import (
    ATHENA_STEP,
    CYTON_STEP,
    MUSE_CHANNELS,
    MUSE_STEP,
    Headset,
    Sent,
    athena_packets,
    cyton_packets,
    muse_packets,
)

CYTON_CHANNELS = ["Fp1", "Fp2", "C3", "C4", "P7", "P8", "O1", "O2"]


def recorded(path, channels, sfreq):
    """Four seconds of a real recording, or simulated ones where there is no real EEG."""
    if folder := os.environ.get("EEGAUTH_TEST_DATA"):
        return read_path(Path(folder) / path).samples[:, 100 : 100 + 4 * sfreq]
    return simulate(0, 4, channels=channels, sfreq=sfreq).samples


@pytest.fixture
def connect(tab, empty_gallery):
    def connect(kind, **options):
        headset = Headset(tab.page, kind, **options)
        tab.page.goto(empty_gallery.create_capture("wearer", "enroll").url)
        tab.press("I agree")
        tab.choose_headset(kind.replace("athena", "muse"))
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


@pytest.mark.parametrize("inputs", [4, 8])
def test_an_athenas_eeg_is_taken_from_among_its_other_sensors(connect, inputs):
    signal = simulate(0, 3, channels=MUSE_CHANNELS, sfreq=256).samples
    packets = athena_packets(signal, first=250, inputs=inputs)
    del packets[20]
    length = 3 * 16 // inputs
    signal[:, 20 * length : 21 * length] = np.nan

    headset, sent = connect("athena")
    headset.play(packets)
    np.testing.assert_allclose(sent.samples(768), signal, atol=0.51 * ATHENA_STEP)
    assert (sent.chunks[0]["sfreq"], *sent.chunks[0]["channel_names"]) == (256, *MUSE_CHANNELS)


@pytest.mark.parametrize("legacy", [False, True])
def test_a_daisy_gives_sixteen_channels_at_half_the_rate(connect, empty_gallery, legacy):
    empty_gallery.change_gallery(empty_gallery._gallery, legacy_daisy_pairing=legacy)
    signal = simulate(0, 2, channels=[f"site {n}" for n in range(16)], sfreq=125).samples
    first = 1 if legacy else 2
    packets = cyton_packets(np.full((8, first), 1e5)) + cyton_packets(signal, first=first)
    del packets[first + 2 * 130]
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


@pytest.mark.parametrize("kind", ["muse", "cyton"])
def test_a_lost_headset_is_opened_again_without_being_chosen(tab, connect, kind):
    headset, _ = connect(kind)
    headset.wait_until("standIn.isStreaming")
    headset.do("unplug()")
    tab.shows("The connection to the headset was lost")
    headset.do("nothingChosen = true")
    again = """async (kind) => {
        const { connect, HEADSETS, HeadsetError } = await import("/capture/assets/js/shared.js");
        const driver = HEADSETS.find(({ title }) => title.toLowerCase().includes(kind));
        return connect(driver, { again: true }).then(
            () => standIn.isStreaming,
            (error) => (error instanceof HeadsetError ? "out of reach" : String(error)),
        );
    }"""
    headset.do("isAway = true")
    assert tab.page.evaluate(again, kind) == "out of reach"
    headset.do("isAway = false")
    assert tab.page.evaluate(again, kind) is True
