from types import SimpleNamespace

import pytest

from core.recognition.calibration import grading
from tests.live import fresh_file
from tests.service import fresh_probe

pytestmark = pytest.mark.parametrize("settings", ["sqlite"], indirect=True)


@pytest.fixture
def live_server(service):
    """In this process, where a finding can be planted without a training."""
    return SimpleNamespace(url=str(service.http.base_url), key=service.key)


def test_someone_rejected_often_is_listed_and_their_recording_overruled(command, service):
    assert "No logins yet" in command("logins").out
    [recording] = [each["id"] for each in service.get("/v1/people/sim-1")["recordings"]]
    assert "nothing to overrule" in command("people", "overrule", recording).error
    ids = {"model": service.models()[0]["id"], "recording": recording}
    service.sql("INSERT INTO left_out VALUES (:model, :recording, 'two_people', NULL)", **ids)
    for _ in range(3):
        service.verify(1, fresh_probe(2))
    [line] = [line for line in command("logins").out.splitlines() if "sim-1" in line]
    assert line.split()[:5] == ["sim-1", "3", "3", "0", "0"]

    assert "that of sim-1" in command("people", "overrule", recording).out
    assert "overruled" in command("people", "show", "sim-1").out
    withdrawn = command("people", "overrule", recording, "--withdraw", "--json").json
    assert withdrawn["recordings"][0]["left_out"] == "two_people"


def test_a_key_that_may_only_verify_is_told_why_the_model_is_unfit(
    command, service, monkeypatch, tmp_path
):
    monkeypatch.setattr(grading, "_UNSAFE_FAR", -1)
    monkeypatch.setenv("EEGAUTH_API_KEY", service.with_key("verify").key)
    out = command("verify", "sim-1", fresh_file(tmp_path / "own.edf", 1)).out
    assert "unfit" in out and "of impostors' attempts" in out and "confuses" not in out
