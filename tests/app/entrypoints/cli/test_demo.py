import os
import re
import subprocess
import sys
from itertools import takewhile
from pathlib import Path

import pytest

from app.entrypoints.cli.demo import command as demo_command
from app.entrypoints.cli.demo import tour
from app.entrypoints.cli.launch import free_port
from eegauth import Client, ClientError
from tests.live import new_gallery


def test_the_demo_serves_its_samples_and_leaves_nothing_behind(tmp_path):
    environment = os.environ | {"TMPDIR": str(tmp_path), "EEGAUTH_HOME": str(tmp_path / "real")}
    arguments = [
        sys.executable,
        "-m",
        "eegauth",
        "demo",
        "--keep",
        f"--port={(port := free_port())}",
    ]
    with subprocess.Popen(arguments, env=environment, stdout=subprocess.PIPE, text=True) as demo:
        try:
            out = "".join(takewhile(lambda line: "curl" not in line, demo.stdout))
            assert "simulated" in out
            url, key, samples = re.search(
                r"Console +(\S+)\s+API key +(\S+)\s+Samples +(.+) \(", out
            ).groups()
            assert url.endswith(f":{port}")
            with Client(url, key) as client:
                assert client.verify("sim-01", Path(samples, "sim-01-probe-1.edf"))
                assert not client.identify(Path(samples, "sim-08-probe-1.edf"))
                client.enroll("sim-08", Path(samples, "sim-08-enroll.edf"))
                assert client.identify(Path(samples, "sim-08-probe-2.edf")).person == "sim-08"
        finally:
            demo.terminate()
    assert demo.returncode == 0
    assert list(tmp_path.iterdir()) == []
    with Client(url, key, retries=0) as client, pytest.raises(ClientError, match="unreachable"):
        client.get_key()


def test_a_port_that_is_taken_is_refused(command, live_server):
    assert "another --port" in command("demo", "--port", live_server.url.split(":")[-1]).error


def test_windows_gets_commands_for_powershell():
    files = [r"C:\Users\O'Neil\a b.edf", r"C:\$x\b.edf"]
    lines = demo_command.commands_to_try("http://h", "k", "sim-01", files, "win32").splitlines()
    assert [line.strip() for line in lines[2:]] == [
        "$env:EEGAUTH_URL = 'http://h'; $env:EEGAUTH_API_KEY = 'k'",
        r"eegauth verify sim-01 'C:\Users\O''Neil\a b.edf'",
        r"curl.exe http://h/v1/identify -H 'Authorization: Bearer k' -F 'file=@C:\$x\b.edf'",
    ]


@pytest.mark.parametrize(("busy_for", "is_left"), [(3, False), (1000, True)])
def test_files_that_are_still_open_are_waited_for(tmp_path, monkeypatch, capsys, busy_for, is_left):
    unlink, refusals = os.unlink, iter(range(busy_for))

    def as_on_windows(*arguments, **options):
        if next(refusals, None) is not None:
            raise PermissionError
        unlink(*arguments, **options)

    (folder := tmp_path / "demo").mkdir()
    (folder / "eegauth.db").touch()
    with monkeypatch.context() as patch:
        patch.setattr(os, "unlink", as_on_windows)
        patch.setattr(demo_command, "_POLL_SECONDS", 0)
        demo_command._delete(folder)
    assert folder.exists() == (str(folder) in capsys.readouterr().err) == is_left


def test_a_wrong_outcome_fails_the_demo(live_server, monkeypatch, capsys):
    monkeypatch.setattr(tour, "_STRANGER", 1)
    with (
        Client(live_server.url, live_server.key, gallery=new_gallery(live_server)) as client,
        pytest.raises(tour.WrongOutcome, match="A stranger claims to be sim-01"),
    ):
        tour.run(client)
    assert capsys.readouterr().out.count("WRONG") == 2
