from dataclasses import replace
from functools import partial

import pytest

from core.recognition.live import rule
from core.signal.simulation import simulate
from tests.files import edf_bytes
from tests.service import at_once, refusal
from tests.streaming import IMPOSTOR, LiveCapture, fresh_signal

SQLITE_ONLY = pytest.mark.parametrize("settings", ["sqlite"], indirect=True)


@pytest.fixture
def never_clear(monkeypatch):
    """Every capture listens to the end."""
    monkeypatch.setattr(rule, "_ACCEPT_MARGIN", 1e9)
    monkeypatch.setattr(rule, "_REJECT_MARGIN", 1e9)


def failures(service):
    return service.get("/v1/people/sim-1")["failures"]


def decisions(service):
    entries = service.get("/v1/admin/audit", action="verify")["items"]
    return [(entry["target"], entry["outcome"]) for entry in entries]


def test_the_right_person_is_accepted_early_and_an_impostor_is_rejected(service):
    verifier = service.with_key("verify")
    impostor, own = LiveCapture(verifier, 1), LiveCapture(verifier, 1)
    assert own.outcome()["status"] == "waiting"
    last = impostor.stream(fresh_signal(IMPOSTOR))[-1]
    assert (last["status"], failures(service)) == ("rejected", 1)
    assert "not recognised" in last["advice"]

    answers = own.stream(fresh_signal(1))
    outcome = own.outcome()
    assert (outcome["status"], outcome["reason"], failures(service)) == ("accepted", "match", 0)
    assert 3 <= outcome["seconds"] == len(answers) < 15
    assert (outcome["model"], outcome["grade"]) == (service.models()[0]["id"], "unproven")
    assert outcome["decided_at"]
    assert decisions(service) == [(own.id, "match"), (impostor.id, "no_match")]
    assert service.count("capture_pieces") == service.count("captures WHERE state IS NOT NULL") == 0

    assert own.send(fresh_signal(IMPOSTOR), 20, 30) == answers[-1]
    assert own.outcome() == outcome


@SQLITE_ONLY
def test_a_capture_survives_a_retrain_and_a_change_of_server(service, start, never_clear):
    capture, signal = LiveCapture(service, 1), fresh_signal(1)
    capture.send(signal, 0, 7.5)
    model = service.retrain(activate="always")
    assert capture.send(signal, 7.5, 12, via=start())["usable_seconds"] == 12
    assert capture.send(signal, 12)["status"] == "accepted"
    assert (capture.outcome()["model"], capture.outcome()["seconds"]) == (model["id"], 30)


@SQLITE_ONLY
def test_answers_before_the_decision_are_the_same_whoever_it_is(service, never_clear):
    own, other = (LiveCapture(service, 1).stream(fresh_signal(n, 6)) for n in (1, IMPOSTOR))
    assert own == other
    assert set(own[-1]) == {
        *("status", "usable_seconds", "remaining_seconds", "quality", "advice"),
        *("refit", "presence", "watching"),
    }


@SQLITE_ONLY
def test_poor_contact_is_no_attempt(service):
    capture, signal = LiveCapture(service, 1), fresh_signal(1, 60)
    signal.samples[:, : round(40 * signal.sfreq)] = 0
    paused = capture.send(signal, 0, 40)
    assert (paused["status"], paused["usable_seconds"], failures(service)) == ("listening", 0, 0)
    assert set(paused["quality"]["channels"].values()) == {"flat"}
    assert "contact" in paused["advice"]
    assert capture.send(signal, 40)["status"] == "accepted"


def test_each_capture_counts_from_its_first_score_however_many_are_open(service, never_clear):
    captures = [LiveCapture(service, 1) for _ in range(8)]
    own = fresh_signal(1)
    captures[0].send(own, 0, 2)
    assert failures(service) == 0
    captures[0].send(own, 2, 6)
    at_once([partial(each.send, fresh_signal(IMPOSTOR, 4)) for each in captures[1:]])
    assert failures(service) == 5
    assert [each.outcome()["reason"] for each in captures].count("locked") == 3
    opening = service.call("POST", "/v1/captures", json={"person": "sim-1", "purpose": "verify"})
    assert refusal(opening) == (429, "locked")
    # It was counted before the delay began, so it may finish.
    assert captures[0].send(own, 6)["status"] == "accepted"
    assert failures(service) == 0


def test_signal_is_accepted_once_whether_as_a_capture_or_as_a_file(service):
    streamed, uploaded = fresh_signal(1), fresh_signal(1)
    twins = [LiveCapture(service, 1) for _ in range(3)]
    at_once([partial(each.send, streamed) for each in twins])
    assert sorted(each.outcome()["reason"] for each in twins) == ["match", "replay", "replay"]
    assert service.verify(1, edf_bytes(streamed))["reason"] == "replay"

    assert service.verify(1, edf_bytes(uploaded))["accepted"]
    enrolled = simulate(1, 40, 0)
    for old in (uploaded, enrolled, replace(enrolled, samples=enrolled.samples[:, ::-1])):
        capture = LiveCapture(service, 1)
        assert "replay" not in str(capture.send(old))
        assert capture.outcome()["reason"] == "replay"


@SQLITE_ONLY
def test_an_accepted_capture_adapts_the_template_unless_it_is_kept(service):
    service.set_policy(adapt_templates=True)
    for keep, roles in ((True, ["enrollment"]), (False, ["enrollment", "adaptation"])):
        capture = LiveCapture(service, 1, keep=keep)
        assert capture.brief()["adapts"] is not keep
        capture.send(fresh_signal(1))
        assert [each["role"] for each in service.get("/v1/people/sim-1")["recordings"]] == roles


def test_chunks_that_race_at_two_servers_decide_once(service, start, never_clear):
    capture, signal, servers = LiveCapture(service, 1), fresh_signal(1), (service, start())
    at_once(
        [partial(capture.send, signal, s, s + 5, via) for s in range(0, 30, 5) for via in servers]
    )
    assert (capture.outcome()["status"], capture.outcome()["seconds"]) == ("accepted", 30)
    assert decisions(service) == [(capture.id, "match")]
