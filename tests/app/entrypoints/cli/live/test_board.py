"""BrainFlow's playback and synthetic boards stand in for hardware. They run in real time."""

import subprocess
import sys
from types import SimpleNamespace

import numpy as np
import pytest

from core.common.errors import InvalidRequest
from core.readers.reading import read_recording
from core.signal.recording import Hints
from core.signal.simulation import CHANNELS
from eegauth import Client
from tests.headsets.serial_port import serial_board
from tests.live import fresh, new_gallery, trained_gallery
from tests.service import wait_for

pytest.importorskip("brainflow", reason="needs the `headset` extra")

from app.entrypoints.cli.live import board_commands
from app.entrypoints.cli.live.board import Board, brainflow

SFREQ = 250
SITES = f"--channel-names={','.join(CHANNELS)}"


def cyton_file(path, samples, keep=slice(None)):
    """BrainFlow's rows for a Cyton: a counter, 8 channels, and the time last but one."""
    table = np.zeros((24, samples.shape[1]))
    ticks = np.arange(samples.shape[1])
    table[0], table[1:9], table[22] = ticks % 256, samples, 1.7e9 + ticks / SFREQ
    np.savetxt(path, table.T[keep], "%.6f", "\t")
    return {"file": str(path), "master_board": "cyton"}


def playback(options):
    return ["--board=playback-file", *(f"--board-option={k}={v}" for k, v in options.items())]


def test_a_login_straight_from_a_board(command, live_server, tmp_path):
    board = playback(cyton_file(tmp_path / "board.csv", fresh(5, 40, sfreq=SFREQ).samples))
    gallery = f"--gallery={trained_gallery(live_server)}"
    outcome = command("verify", "sim-5", *board, SITES, gallery, "--seconds=4", "--json")
    assert (outcome.status, outcome.json["quality"]["usable_seconds"]) == (0, 4)
    assert "8 of 8 electrodes are good" in outcome.err


def test_a_loose_electrode_is_named_and_the_sitting_is_dated(command, live_server, tmp_path):
    samples = fresh(5, 40, sfreq=SFREQ).samples
    samples[6] = 187_500
    board = playback(cyton_file(tmp_path / "board.csv", samples))
    gallery = f"--gallery={new_gallery(live_server, channels=['Fp1', 'Fp2', 'C3', 'C4'])}"
    outcome = command("enroll", "sim-5", *board, gallery, "--seconds=3")
    assert "7 of 8 electrodes are good.\n  O1 " in outcome.err
    [stored] = command("people", "show", "sim-5", gallery, "--json").json["recordings"]
    assert (stored["usable_seconds"], len(stored["session"].split("-"))) == (3, 3)


def test_a_cytons_own_file_and_its_board_share_a_gallery(command, live_server, tmp_path):
    gallery = f"--gallery={new_gallery(live_server)}"
    options = cyton_file(tmp_path / "board.csv", fresh(5, 20, sfreq=SFREQ).samples)
    assert command("enroll", "sim-5", options["file"], gallery).status == 0
    outcome = command("enroll", "sim-5", *playback(options), gallery, "--seconds=3", "--json")
    assert list(outcome.json["quality"]["channels"]) == [f"ch{pin}" for pin in range(1, 9)]


def test_nothing_is_recorded_without_contact(command, tmp_path):
    board = playback(cyton_file(tmp_path / "board.csv", np.zeros((8, 30 * SFREQ))))
    assert "Nothing was recorded" in command("enroll", "sim-5", *board).error


def test_a_board_that_falls_silent_or_does_not_open_is_an_error(command, tmp_path):
    options = cyton_file(tmp_path / "board.csv", fresh(5, 0.2, sfreq=SFREQ).samples)
    assert "sent nothing" in command("verify", "sim-5", *playback(options)).error
    options["file"] = tmp_path / "gone.csv"
    assert "BrainFlow failed" in command("verify", "sim-5", *playback(options)).error


def read_from(board, seconds):
    with board.streaming():
        return read_recording([("", board.record(seconds, lambda _: None))])


def test_packets_that_were_lost_become_a_gap(tmp_path):
    samples = fresh(5, 10, sfreq=SFREQ).samples
    options = cyton_file(tmp_path / "board.csv", samples, np.r_[:400, 425:2500])
    recording = read_from(Board("playback-file", options, Hints()), 2)
    assert (len(recording.breaks), recording.lost_seconds) == (1, 0.1)


def test_the_synthetic_board_gives_its_own_sites_and_rate():
    recording = read_from(Board("SYNTHETIC_BOARD", {}, Hints()), 1)
    assert (recording.samples.shape, recording.sfreq) == ((16, 250), 250)
    assert recording.channels[:3] == ("Fz", "C3", "Cz")


@pytest.mark.parametrize(
    ("arguments", "advice"),
    [
        (["--board=no-such"], "muse-2"),
        (["--board=synthetic", "--board-option=port=1"], "serial_port"),
        (["--board=synthetic", "--board-option=timeout=soon"], "whole number"),
        (["--board=playback-file"], "master_board"),
        (["--board=synthetic", "--seconds=nan"], "--seconds"),
        (["--board=synthetic", "probe.edf"], "not both"),
    ],
)
def test_a_wrong_option_is_refused_before_any_board_opens(command, arguments, advice):
    outcome = command("verify", "sim-5", *arguments)
    assert advice in outcome.error
    assert "Connecting" not in outcome.err


def test_without_brainflow_the_error_names_the_extra(command, monkeypatch):
    monkeypatch.setitem(sys.modules, "brainflow.board_shim", None)
    monkeypatch.delitem(sys.modules, "app.entrypoints.cli.live.board")
    assert "`headset` extra" in command("verify", "sim-5", "--board=synthetic").error


def test_a_board_streams_into_a_capture(command, live_server, tmp_path):
    board = playback(cyton_file(tmp_path / "board.csv", fresh(5, 40, sfreq=SFREQ).samples))
    with Client(gallery=trained_gallery(live_server)) as client:
        capture = client.create_capture("sim-5")
        assert command("capture", capture.url, *board, SITES).status == 0
        assert client.get_capture(capture.id).status == "accepted"


def test_brainflow_loads_without_pkg_resources():
    script = (
        "import sys; sys.modules['pkg_resources'] = None; import app.entrypoints.cli.live.board"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")


@pytest.fixture
def amplifier(monkeypatch):
    """In place of a board that needs its maker's hardware: notes the calls, and sends volts."""
    calls = []
    sent = fresh(5, 1, sfreq=1000).samples.astype(float)

    def get_board_data(shim):
        rows = np.zeros((shim.get_num_rows(shim.board_id), sent.shape[1]))
        rows[1:9] = sent * 1e-6
        return rows

    def config_board(_, command):
        if command == "sampling_rate:333":
            raise brainflow.BrainFlowError("unable to config board", 13)
        calls.append(command)

    shim = brainflow.BoardShim
    for name in ("prepare_session", "start_stream", "release_session"):
        monkeypatch.setattr(shim, name, lambda _, name=name: calls.append(name))
    monkeypatch.setattr(shim, "config_board", config_board)
    monkeypatch.setattr(shim, "get_board_data", get_board_data)
    return SimpleNamespace(calls=calls, microvolts=sent)


@pytest.mark.parametrize(
    ("name", "options", "asked", "commands", "sfreq"),
    [
        ("ant-neuro-ee-225", {}, None, ["sampling_rate:1000"], 1000),
        ("ant-neuro-ee-411", {}, None, [], 2000),
        ("ant-neuro-ee-411", {}, 500, ["sampling_rate:500"], 500),
        ("cyton-wifi", {}, 250, ["~6"], 250),
        ("ganglion-wifi", {}, 200, ["~7"], 200),
        ("cyton", {"config": "x1040110X;x2040110X"}, None, ["x1040110X", "x2040110X"], 250),
        ("muse-2", {}, 500, [], 256),
    ],
)
def test_a_board_is_configured_before_it_streams(amplifier, name, options, asked, commands, sfreq):
    with (headset := Board(name, options, Hints(sfreq=asked))).streaming():
        assert amplifier.calls == ["prepare_session", *commands, "start_stream"]
    assert headset.sfreq == sfreq


def test_a_rate_that_a_board_lacks_is_named(amplifier, capsys):
    Board("muse-2", {}, Hints(sfreq=500))
    assert "--sfreq was not used" in capsys.readouterr().err
    with pytest.raises(InvalidRequest, match="500, 250"):
        Board("cyton-wifi", {}, Hints(sfreq=300))
    with pytest.raises(InvalidRequest, match="with --sfreq"):
        Board("cyton-wifi", {"config": "~6"}, Hints())
    with pytest.raises(InvalidRequest, match="refused the command 'sampling_rate:333'"):
        read_from(Board("ant-neuro-ee-411", {}, Hints(sfreq=333)), 1)


def test_ant_neuros_volts_become_microvolts(amplifier):
    recording = read_from(Board("ant-neuro-ee-411", {}, Hints(sfreq=1000)), 1)
    np.testing.assert_allclose(recording.samples, amplifier.microvolts, atol=1e-3)


def test_a_knights_channels_in_use_are_switched_on(monkeypatch):
    monkeypatch.setattr(board_commands, "KNIGHT_PAUSE_SECONDS", 0.05)
    hints = Hints(channel_names=("O1", "-", "O2", *"-----"))
    with (
        serial_board(lambda _: b"") as knight,
        Board("neuropawn-knight", {"serial_port": knight.port}, hints).streaming(),
    ):
        wait_for(lambda: "".join(knight.commands) == "chon_1_12rldadd_1chon_3_12rldadd_3", 10)
