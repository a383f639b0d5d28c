from contextlib import contextmanager

import httpx
import numpy as np
import pytest

from app.entrypoints.cli.live import streamer
from app.entrypoints.cli.sources import Live
from core.common.errors import UnreadableRecording
from core.signal.simulation import CHANNELS
from eegauth import CaptureStream, Client, streaming
from tests.live import fresh_file, new_gallery, trained_gallery
from tests.streaming import fresh_signal


@pytest.fixture
def application(command, live_server, monkeypatch):
    """Holds the key. The command is left with nothing but a link."""
    monkeypatch.delenv("EEGAUTH_API_KEY")
    monkeypatch.delenv("EEGAUTH_URL")
    with Client(live_server.url, live_server.key, gallery=trained_gallery(live_server)) as client:
        yield client


def test_a_file_logs_in_once_and_the_kept_signal_is_confirmed(command, application, tmp_path):
    new = application.create_capture("sim-1", keep=True)
    assert not application.get_capture(new.id)
    file = fresh_file(tmp_path / "probe.edf", 1, 32)
    outcome = command("capture", new.url, file)
    assert (outcome.status, outcome.out[:9]) == (0, "Accepted.")
    assert "may be added" in outcome.err
    assert application.get_capture(new.id)
    assert application.confirm_capture(new.id).confirmed
    assert "is over" in command("capture", new.url, file).error


def test_an_impostor_exits_with_1_and_sees_no_score(command, application, tmp_path):
    new = application.create_capture("sim-0")
    outcome = command("capture", new.url, fresh_file(tmp_path / "probe.edf", 40, 32), "--json")
    assert (outcome.status, outcome.json["status"]) == (1, "rejected")
    assert "score" not in outcome.out
    assert not application.get_capture(new.id)


def test_a_second_file_goes_on_where_a_short_one_ended(command, live_server, tmp_path):
    with Client(gallery=new_gallery(live_server)) as client:
        new = client.create_capture("sim-1", "enroll")
    first, second = (fresh_file(tmp_path / name, 1, 20) for name in ("a.edf", "b.edf"))
    assert "no outcome" in command("capture", new.url, first).error
    assert command("capture", new.token, second).out.startswith("Enrolled.")


def test_a_wrong_link_or_no_source_is_an_error(command, live_server, tmp_path):
    link, file = f"{live_server.url}/capture#{'0' * 16}.secret", fresh_file(tmp_path / "a.edf", 1)
    assert "wrong or has expired" in command("capture", link, file).error
    assert "after #" in command("capture", link.partition("#")[0], file).error
    assert "--lsl" in command("capture", link).error


def test_a_watch_is_announced_goes_on_and_exits_with_1_for_another(command, application, tmp_path):
    new = application.create_capture("guest", "watch")
    outcome = command("capture", new.url, fresh_file(tmp_path / "own.edf", 1, 25))
    assert (outcome.status, outcome.out[:7]) == (0, "Present")
    assert "whether you still wear the headset" in outcome.err and "Watching" in outcome.err
    outcome = command("capture", new.url, fresh_file(tmp_path / "other.edf", 2, 35))
    assert (outcome.status, application.get_capture(new.id).presence) == (1, "changed")


class FlakyHeadset:
    """Drops out after 25 s, and comes back for 10 s until the wearer presses Ctrl-C."""

    sfreq, channels = 160.0, CHANNELS

    def __init__(self):
        self.sittings = [(25, UnreadableRecording("It sent nothing.")), (10, KeyboardInterrupt())]

    @contextmanager
    def streaming(self):
        seconds, self.end = self.sittings.pop(0)
        samples = fresh_signal(1, seconds).samples
        times = np.arange(samples.shape[1]) / self.sfreq
        self.blocks = np.hsplit(np.vstack([samples, times, times * np.nan]), seconds)
        yield

    def take(self, _):
        if not self.blocks:
            raise self.end
        return self.blocks.pop(0)


def test_a_watch_reconnects_its_headset_and_stops_on_ctrl_c(command, application, monkeypatch):
    monkeypatch.setattr(Live, "headset", lambda *_: FlakyHeadset())
    monkeypatch.setattr(streamer, "_RECONNECT_SECONDS", 0)
    new = application.create_capture("guest", "watch")
    outcome = command("capture", new.url, "--lsl", "any")
    assert outcome.status == 0 and "Connecting again" in outcome.err
    assert application.get_capture(new.id).reason == "stopped"
    with CaptureStream(new.url) as stream:
        assert stream.brief().next_offset == (25 + 9) * 160 + 1


def test_a_watchs_stream_outlasts_a_server_that_is_down(application, monkeypatch):
    def send(seconds):
        return stream.send(fresh_signal(1, seconds).samples, sfreq=160, channel_names=CHANNELS)

    def refuse(*_, **__):
        raise httpx.ConnectError("refused")

    monkeypatch.setattr(streaming, "_RECONNECT_SECONDS", 0)
    with CaptureStream(application.create_capture("guest", "watch").url, retries=0) as stream:
        assert send(20).presence == "present"
        with monkeypatch.context() as outage:
            outage.setattr(httpx.Client, "request", refuse)
            assert (send(20).presence, send(1).finished) == ("away", False)
        assert send(10).presence == "present"
        assert stream.brief().next_offset == 51 * 160
        assert stream.stop().finished
