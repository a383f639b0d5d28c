import os
import subprocess
import sys

import numpy as np
import pytest

from eegauth import Client
from tests.live import fresh, fresh_file, trained_gallery


@pytest.fixture
def gallery(live_server):
    return f"--gallery={trained_gallery(live_server)}"


def test_verify_exits_0_on_accept_and_1_on_reject(command, gallery, tmp_path):
    own, other = fresh_file(tmp_path / "own.edf", 1), fresh_file(tmp_path / "other.edf", 2)
    impostor, login, replay = (command("verify", "sim-1", f, gallery) for f in (other, own, own))
    assert (impostor.status, login.status, replay.status) == (1, 0, 1)
    assert impostor.out.startswith("Rejected: no match for sim-1 (score ")
    assert login.out.startswith("Accepted as sim-1")
    assert "used before" in replay.out
    as_json = command("verify", "sim-1", own, gallery, "--json")
    assert (as_json.status, as_json.json["reason"]) == (1, "replay")


def test_verify_exits_2_with_one_line_on_errors(command, gallery, tmp_path, monkeypatch):
    probe = fresh_file(tmp_path / "probe.edf", 1)
    assert "nobody" in command("verify", "nobody", probe, gallery).error
    assert "gone.edf" in command("verify", "sim-1", tmp_path / "gone.edf", gallery).error
    assert "Cannot open" in command("verify", "sim-1", tmp_path, gallery).error
    assert "--board" in command("verify", "sim-1", gallery).error
    assert "empty" in command("verify", "sim-1", probe, "--gallery=").error
    monkeypatch.setenv("EEGAUTH_API_KEY", "wrong")
    assert "unknown or revoked" in command("verify", "sim-1", probe).error
    monkeypatch.delenv("EEGAUTH_API_KEY")
    assert "EEGAUTH_API_KEY" in command("verify", "sim-1", probe).error


@pytest.mark.parametrize("fault", [RuntimeError, EOFError, SystemExit(1)])
def test_a_crash_is_not_taken_for_a_reject(command, monkeypatch, fault):
    def crash(*_, **__):
        raise fault

    monkeypatch.setattr(Client, "verify", crash)
    assert command("verify", "sim-1", "probe.edf").status == 2


def test_claiming_the_name_of_the_help_option_is_not_an_accept(command):
    assert command("verify", "--help", "probe.edf").status == 2
    assert command("verify", "--help").status == 0


def test_identify_passes_hints_and_names_the_person(command, gallery, tmp_path):
    signal = fresh(3)
    np.save(tmp_path / "bare.npy", signal.samples * 1e-3)
    hints = ["--sfreq=160", "--unit=mV", f"--channel-names={','.join(signal.channels)}"]
    lines = command("identify", tmp_path / "bare.npy", gallery, "--top=2", *hints).out.splitlines()
    assert lines[0].startswith("This is sim-3")
    assert len([line for line in lines if line.startswith("sim-")]) == 2


def test_a_stranger_is_an_answer(command, gallery, tmp_path):
    outcome = command("identify", fresh_file(tmp_path / "probe.edf", 99), gallery)
    assert (outcome.status, outcome.out.split(":")[0]) == (0, "Nobody")


def test_help_and_client_commands_import_nothing_scientific(command, gallery, tmp_path):
    probe = str(fresh_file(tmp_path / "probe.edf", 4))
    commands = [
        ["--help"],
        ["verify", "sim-4", probe, gallery],
        ["enroll", "sim-4", str(fresh_file(tmp_path / "more" / "a.edf", 4).parent), gallery],
        ["retrain", "--param", "misspelt=1", gallery],
        *([name] for name in ("people", "models", "galleries", "keys", "audit")),
    ]
    script = f"""
import sys
from app.entrypoints.cli.main import main

statuses = []
for sys.argv[1:] in {commands!r}:
    try:
        main()
    except SystemExit as stop:
        statuses.append(stop.code)
heavy = "numpy scipy sklearn mne matplotlib sqlalchemy fastapi brainflow".split()
print(statuses, [name for name in heavy if name in sys.modules])
"""
    done = subprocess.run(
        [sys.executable, "-c", script], env=os.environ, capture_output=True, text=True
    )
    assert done.stdout.splitlines()[-1] == "[0, 0, 0, 2, 0, 0, 0, 0, 0] []", done.stderr
