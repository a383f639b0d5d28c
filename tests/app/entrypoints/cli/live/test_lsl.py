"""Real LSL outlets, which send ten times as fast as a headset would.

An outlet listens on every interface, whatever its settings say. So these tests run only in a
network namespace that has loopback alone, which `test_lsl_confined.py` starts.
"""

import os
import secrets
import sys
import threading
from contextlib import ExitStack, contextmanager
from itertools import count

import numpy as np
import pytest

from app.entrypoints.cli.live import headset
from core.readers.reading import read_recording
from core.signal.recording import Hints
from core.signal.simulation import CHANNELS
from eegauth import Client
from tests.live import fresh, new_gallery, trained_gallery

__test__ = bool(os.environ.get("EEGAUTH_TEST_LOOPBACK_ONLY"))

SFREQ = 250
PACKET = 25
LOOPBACK_ONLY = """\
[ports]
IPv6 = disable
[multicast]
ResolveScope = machine
ListenAddress = 127.0.0.1
MachineAddresses = {127.0.0.1}
AddressesOverride = {127.0.0.1}
[lab]
KnownPeers = {127.0.0.1}
SessionID = %s
[log]
level = -2
"""


@pytest.fixture(scope="session")
def lsl(tmp_path_factory):
    """liblsl reads its settings once, and without them searches the whole network."""
    assert "pylsl" not in sys.modules
    settings = tmp_path_factory.mktemp("lsl") / "lsl_api.cfg"
    settings.write_text(LOOPBACK_ONLY % secrets.token_hex(8))
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("LSLAPICFG", str(settings))
        pytest.importorskip("pylsl", reason="needs the `headset` extra")
        from app.entrypoints.cli.live import lsl

        yield lsl


@pytest.fixture
def outlet(lsl, monkeypatch):
    monkeypatch.setattr(headset, "_SILENCE_SECONDS", 10)

    @contextmanager
    def sending(
        samples, labels=(), unit="microvolts", name="Cap", kind="EEG", lose_every=0, nominal=SFREQ
    ):
        info = lsl.pylsl.StreamInfo(
            name, kind, len(samples), nominal, "float32", secrets.token_hex(4)
        )
        if labels:
            info.set_channel_labels(list(labels))
            info.set_channel_units(unit)
        stream, stop = lsl.pylsl.StreamOutlet(info), threading.Event()

        def send():
            while not (stream.have_consumers() or stop.wait(0.01)):
                pass
            for packet in count(1):
                ticks = np.arange(PACKET) + packet * PACKET
                if stop.wait(0.01) or ticks[-1] >= samples.shape[1]:
                    return
                if not lose_every or packet % lose_every:
                    stream.push_chunk(samples[:, ticks].T.tolist(), (100 + ticks / SFREQ).tolist())

        thread = threading.Thread(target=send)
        thread.start()
        try:
            yield
        finally:
            stop.set()
            thread.join()

    with ExitStack() as stack:
        yield lambda *args, **kwargs: stack.enter_context(sending(*args, **kwargs))


def signal(person, seconds=150):
    return fresh(person, seconds, sfreq=SFREQ).samples


def test_a_login_takes_the_eeg_of_a_stream_in_its_own_unit(command, live_server, outlet):
    volts = signal(3) * 1e-6
    outlet(np.vstack([volts, volts[:1] * 1e6]), [*CHANNELS, "Right AUX"], "volts")
    outlet(np.zeros((3, 1)), kind="Accelerometer")
    gallery = f"--gallery={trained_gallery(live_server)}"
    outcome = command("verify", "sim-3", "--lsl=Cap", gallery, "--json")
    assert (outcome.status, outcome.json["quality"]["usable_seconds"]) == (0, 6)


def test_a_capture_enrolls_from_a_stream_without_labels(command, live_server, outlet):
    outlet(signal(3))
    with Client(gallery=new_gallery(live_server)) as client:
        capture = client.create_capture("sim-3", "enroll")
        outcome = command(
            "capture", capture.url, "--lsl=eeg", "--channel-names", ",".join(CHANNELS)
        )
        assert (outcome.status, client.get_capture(capture.id).status) == (0, "enrolled")


def test_samples_that_the_source_lost_become_gaps(lsl, outlet):
    outlet(signal(3), CHANNELS, lose_every=40)
    with (stream := lsl.LslStream("Cap", Hints())).streaming():
        recording = read_recording([("", stream.record(12, lambda _: None))])
    assert len(recording.breaks) in (3, 4)
    assert recording.lost_seconds == pytest.approx(0.1 * len(recording.breaks), abs=0.01)


def test_a_name_must_pick_one_stream(command, lsl, outlet, monkeypatch):
    monkeypatch.setattr(lsl, "_SEARCHES", (2.0,))
    outlet(np.zeros((8, 1)))
    outlet(np.zeros((8, 1)))
    assert "Found: 'Cap' (EEG)" in command("enroll", "sim-3", "--lsl=Hat").error
    assert "2 streams answer" in command("enroll", "sim-3", "--lsl=Cap").error


@pytest.mark.parametrize(
    ("nominal", "hint", "used", "warning"),
    [
        (500, 250, 250, "--sfreq fits better"),
        (250, 256, 250, "--sfreq was not used"),
        (500, None, 500, "suggest about 250 Hz"),
    ],
)
def test_the_stamps_check_the_nominal_rate(lsl, outlet, capsys, nominal, hint, used, warning):
    outlet(samples := signal(3, 20), CHANNELS, nominal=nominal)
    with (stream := lsl.LslStream("Cap", Hints(sfreq=hint))).streaming():
        block = stream.take(1)
    assert stream.sfreq == used
    assert warning in capsys.readouterr().err
    np.testing.assert_allclose(block[: len(samples), 0], samples[:, PACKET])
