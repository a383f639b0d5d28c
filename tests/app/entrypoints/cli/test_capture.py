import pytest

from eegauth import Client
from tests.live import fresh_file, new_gallery, trained_gallery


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
