import os
import re
import subprocess
import sys
from itertools import takewhile
from pathlib import Path
from types import SimpleNamespace

import pytest
from playwright.sync_api import expect

from app.entrypoints.cli.demo import command as demo_command
from app.entrypoints.cli.demo import tour
from app.entrypoints.cli.launch import free_port
from eegauth import Client, ClientError
from tests.browser import Tab
from tests.live import new_gallery
from tests.service import http_client


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    """`eegauth demo --keep`, which must leave nothing behind once it is stopped."""
    folder, port = tmp_path_factory.mktemp("demo"), free_port()
    environment = os.environ | {"TMPDIR": str(folder), "EEGAUTH_HOME": str(folder / "real")}
    arguments = [sys.executable, "-m", "eegauth", "demo", "--keep", f"--port={port}"]
    with subprocess.Popen(arguments, env=environment, stdout=subprocess.PIPE, text=True) as process:
        try:
            out = "".join(takewhile(lambda line: "curl" not in line, process.stdout))
            assert "simulated" in out
            pattern = r"Sign-in +(\S+).*\s+Console +(\S+)\s+API key +(\S+)\s+Samples +(.+) \("
            sign_in, url, key, samples = re.search(pattern, out).groups()
            assert url.endswith(f":{port}")
            yield SimpleNamespace(sign_in=sign_in, url=url, key=key, samples=Path(samples))
        finally:
            process.terminate()
    assert process.returncode == 0
    assert list(folder.iterdir()) == []
    with Client(url, key, retries=0) as client, pytest.raises(ClientError, match="unreachable"):
        client.get_key()


def test_the_demo_serves_its_samples(demo):
    with Client(demo.url, demo.key) as client:
        assert client.verify("sim-01", demo.samples / "sim-01-probe-1.edf")
        assert not client.identify(demo.samples / "sim-08-probe-1.edf")
        client.enroll("sim-08", demo.samples / "sim-08-enroll.edf")
        assert client.identify(demo.samples / "sim-08-probe-2.edf").person == "sim-08"


def test_a_visitor_signs_up_logs_in_is_turned_away_and_recovers(demo, browser):
    def follow(name):
        tab.page.get_by_role("link", name=name, exact=True).click()

    def give_password(button, password="secret"):
        tab.fill("Name", "zoë")
        tab.fill("Password", password)
        tab.press(button)

    def wear(wearer):
        tab.press("I agree")
        tab.shows("The headset is simulated. No real server offers it.")
        tab.choose_headset(f"the simulated headset, as {wearer}")

    with browser.new_context() as context:
        tab = Tab(context.new_page(), demo)
        tab.page.goto(demo.sign_in)
        follow("Sign up")
        give_password("Sign up")
        wear("yourself")
        follow("Continue")
        code = tab.field("Recovery codes").locator("li").first.inner_text()
        tab.press("Continue")
        tab.heading_is("Signed in as zoë")

        tab.press("Sign out")
        follow("Log in")
        give_password("Log in", "wrong")
        tab.shows("The name or the password is wrong.")
        give_password("Log in")
        wear("yourself")
        follow("Continue")
        tab.shows("You came in with your password and your EEG.")

        tab.press("Sign out")
        follow("Log in")
        give_password("Log in")
        wear("someone else")
        tab.heading_is("We could not confirm that it’s you")
        tab.fill("Recovery code", code)
        tab.press("Use this code")
        tab.shows("You came in with your password and a recovery code.")
        expect(tab.field("Steps to try").locator(".done")).to_have_count(3)
    assert tab.faults == []


def test_a_real_server_has_no_simulated_headset(live_server):
    with http_client(live_server.url) as http:
        assert "demo" not in http.get("/capture").text
        for path in ("/demo", "/demo/signal", "/demo/static/headset.js"):
            assert http.get(path).status_code == 404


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
