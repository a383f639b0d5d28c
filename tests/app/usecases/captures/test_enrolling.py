from datetime import UTC, datetime
from functools import partial

import pytest

from app.usecases.enrollment import addition
from core.signal.simulation import simulate
from tests.service import at_once, enrollment, refusal
from tests.streaming import IMPOSTOR, LiveCapture, fresh_signal

SQLITE_ONLY = pytest.mark.parametrize("settings", ["sqlite"], indirect=True)


def test_a_first_capture_fixes_a_new_gallerys_channels(empty):
    capture, signal = LiveCapture(empty, 1, "enroll", session="monday"), fresh_signal(1, 30)
    assert (capture.brief()["channels"], capture.brief()["needed_seconds"]) == (None, 30)
    assert capture.send(signal, 0, 12)["remaining_seconds"] == 18
    assert empty.count("people") == 0
    last = at_once([partial(capture.send, signal, 12)] * 3)
    assert {answer["status"] for answer in last} == {"enrolled"}

    [recording] = empty.get("/v1/people/sim-1")["recordings"]
    assert (recording["session"], recording["usable_seconds"]) == ("monday", 30)
    assert recording["id"] == capture.outcome()["recording"]
    assert capture.brief()["channels"] == list(signal.channels)
    assert empty.count("capture_pieces") == 0


@SQLITE_ONLY
def test_it_collects_what_is_lacking_and_the_person_can_then_log_in(service):
    service.enroll(20, enrollment(20, 18))
    newcomers = service.with_key("enroll", new_people_only=True)
    answers = LiveCapture(newcomers, 20, "enroll").stream(fresh_signal(20))
    assert [answer["remaining_seconds"] for answer in answers] == list(range(11, -1, -1))
    assert service.verify(20)["accepted"]
    again = newcomers.call("POST", "/v1/captures", json={"person": "sim-20", "purpose": "enroll"})
    assert refusal(again) == (403, "forbidden")


@SQLITE_ONLY
def test_the_application_but_not_the_wearer_hears_doubts_about_an_enrollment(service):
    capture = LiveCapture(service, 20, "enroll")
    assert "another person" not in str(capture.send(fresh_signal(1)))
    assert "another person" in capture.outcome()["warnings"][0]


def test_a_confirmed_capture_adds_a_day_and_counts_once(service):
    accepted, rejected = (LiveCapture(service, 1, keep=True) for _ in range(2))
    assert refusal(accepted.confirm()) == (409, "conflict")
    accepted.send(fresh_signal(1))
    rejected.send(fresh_signal(IMPOSTOR))
    assert refusal(accepted.confirm(service.with_key("verify"))) == (403, "forbidden")
    answers = at_once([accepted.confirm, accepted.confirm, rejected.confirm])
    assert [answer.json()["confirmed"] for answer in answers] == [True] * 3
    assert rejected.outcome()["status"] == "rejected"

    _, *added = service.get("/v1/people/sim-1")["recordings"]
    today = datetime.now(UTC).date().isoformat()
    assert {(each["id"], each["session"], each["usable_seconds"]) for each in added} == {
        (outcome["recording"], today, outcome["seconds"])
        for outcome in (accepted.outcome(), rejected.outcome())
    }
    counted = service.get("/v1/admin/galleries/default")["confirmed_logins"]
    assert (counted["attempts"], counted["rejected"], counted["frr"]) == (2, 1, 0.5)
    assert service.count("capture_pieces") == 0


@SQLITE_ONLY
def test_a_full_enrollment_takes_no_more_but_the_trial_counts(service, monkeypatch):
    monkeypatch.setattr(addition, "MAX_RECORDINGS", 1)
    capture = LiveCapture(service, 1, keep=True)
    capture.send(fresh_signal(1))
    assert capture.confirm().json()["recording"] is None
    assert service.get("/v1/admin/galleries/default")["confirmed_logins"]["attempts"] == 1


@pytest.mark.parametrize("keep", [False, True], ids=["not kept", "a replay"])
@SQLITE_ONLY
def test_what_was_not_kept_cannot_be_confirmed(service, keep):
    capture = LiveCapture(service, 1, keep=keep)
    capture.send(simulate(1, 40, 0) if keep else fresh_signal(1))
    assert refusal(capture.confirm()) == (409, "conflict")
    assert service.count("capture_pieces") == 0
