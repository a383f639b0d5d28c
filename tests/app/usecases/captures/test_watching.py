"""Watches over HTTP, on simulated people. The rule itself is tested in tests/core."""

import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest

from app.usecases.captures import expiry
from tests.service import Api, at_once, refusal
from tests.streaming import IMPOSTOR, LiveCapture, chunk_of, fresh_signal

STRANGER = 30
on_sqlite = pytest.mark.parametrize("settings", ["sqlite"], indirect=True)


def present(api, number=STRANGER):
    watch = LiveCapture(api, number, "watch")
    assert watch.go_on(fresh_signal(number, 22))["presence"] == "present"
    return watch


def flat(seconds):
    signal = fresh_signal(0, seconds)
    return replace(signal, samples=signal.samples * 0)


def changes(service, watch):
    entries = service.get("/v1/admin/audit", action="presence")["items"]
    return [entry["outcome"] for entry in reversed(entries) if entry["target"] == watch.id]


def test_a_watch_learns_loses_regains_and_notices_another_wearer(service):
    watch = LiveCapture(service.with_key("verify"), 1, "watch")
    assert watch.created["presence"] == "learning"
    answers = watch.stream(fresh_signal(STRANGER, 21))
    assert [answer["presence"] for answer in answers] == ["learning"] * 19 + ["present"] * 2
    assert watch.go_on(flat(10))["presence"] == "present"
    assert watch.go_on(flat(6))["presence"] == "away"
    assert watch.go_on(fresh_signal(STRANGER, 13))["presence"] == "present"
    last = watch.go_on(fresh_signal(IMPOSTOR, 30), skip=500)
    assert (last["presence"], last["status"], last["watching"]) == ("changed", "rejected", False)

    assert watch.go_on(fresh_signal(STRANGER, 30))["presence"] == "changed"
    assert changes(service, watch) == ["present", "away", "present", "changed"]
    assert service.count("watch_data") == 0
    assert service.get("/v1/people/sim-1")["failures"] == 0


@on_sqlite
def test_an_accepted_verification_goes_on_with_no_gap_for_a_swap(service):
    capture = LiveCapture(service, 1, watch=True)
    assert capture.brief()["watch"] and capture.outcome()["presence"] is None
    accepted = capture.stream(fresh_signal(1, 10))[-1]
    assert (accepted["status"], accepted["presence"]) == ("accepted", "present")
    capture.go_on(fresh_signal(IMPOSTOR, 30))
    outcome = capture.outcome()
    assert (outcome["status"], outcome["presence"]) == ("accepted", "changed")

    # The rest of the chunk that decides is watched too.
    swapped, other = fresh_signal(1, 40), fresh_signal(IMPOSTOR, 40)
    swapped.samples[:, 1600:] = other.samples[:, 1600:]
    assert LiveCapture(service, 1, watch=True).send(swapped)["presence"] == "changed"
    assert service.get("/v1/people/sim-1")["failures"] == 0
    rejected = LiveCapture(service, 1, watch=True).send(fresh_signal(IMPOSTOR))
    assert (rejected["status"], rejected["presence"]) == ("rejected", None)


@on_sqlite
def test_confirming_a_kept_verification_leaves_its_watch_running(service, skip_ahead):
    confirmed, left = (LiveCapture(service, 1, watch=True, keep=True) for _ in range(2))
    for capture in (confirmed, left):
        capture.send(fresh_signal(1, 12))
    assert confirmed.confirm().json()["recording"]
    assert confirmed.go_on(fresh_signal(1, 20))["presence"] == "present"
    skip_ahead(3700)
    assert (left.outcome()["watching"], service.count("capture_pieces")) == (True, 0)


@on_sqlite
def test_silence_and_an_old_backlog_are_away(service, skip_ahead):
    watch, unused = present(service), LiveCapture(service, 2, "watch")
    skip_ahead(60)
    expiry.sweep(service.ctx)
    assert changes(service, watch) == ["present", "away"]
    assert unused.outcome()["presence"] == "away"
    late = watch.go_on(fresh_signal(STRANGER, 20))
    assert (late["presence"], late["advice"][:27]) == ("away", "The signal arrives too late")
    assert watch.go_on(fresh_signal(STRANGER, 10), skip=1)["presence"] == "present"

    skip_ahead(700)
    assert (unused.outcome()["reason"], watch.outcome()["watching"]) == ("no_signal", True)
    skip_ahead(12 * 3600)
    assert (watch.outcome()["reason"], watch.outcome()["presence"]) == ("time_limit", "away")
    assert service.count("watch_data") == 0


def test_a_watch_goes_on_at_another_server_and_through_a_retrain(service, start):
    watch, other = present(service), start()
    model = service.retrain(params={"revision": 1})["id"]
    assert watch.go_on(fresh_signal(STRANGER, 30), via=other)["presence"] == "present"
    assert watch.outcome()["model"] == model
    assert watch.go_on(fresh_signal(IMPOSTOR, 30))["presence"] == "changed"


@on_sqlite
def test_storage_is_sealed_does_not_grow_and_goes_with_an_erasure(service):
    watch, counts = present(service), []
    for _ in range(2):
        watch.go_on(fresh_signal(STRANGER, 60))
        counts.append(service.count("watch_data"))
    assert counts == [8, 8]
    assert not any(b"EGA1" in blob for (blob,) in service.sql("SELECT sealed FROM watch_data"))
    service.ok("DELETE", f"/v1/people/sim-{STRANGER}")
    assert service.count("watch_data") == service.count("captures") == 0
    assert refusal(watch.post(chunk_of(flat(1)))) == (401, "unauthenticated")


@on_sqlite
def test_the_application_or_the_wearer_ends_any_capture(service):
    watch, stopped = present(service), present(service, 31)
    kept, verification = LiveCapture(service, 1, keep=True), LiveCapture(service, 1)
    kept.send(fresh_signal(1))
    assert refusal(service.with_key("enroll").call("DELETE", watch.path)) == (403, "forbidden")
    for capture in (watch, watch, kept, verification):
        assert service.call("DELETE", capture.path).status_code == 204
    assert stopped.stop() == stopped.stop() == stopped.go_on(fresh_signal(31, 6))
    for capture in (watch, stopped):
        outcome = capture.outcome()
        assert (outcome["reason"], outcome["presence"]) == ("stopped", "away")
    assert (verification.outcome()["status"], kept.outcome()["status"]) == ("expired", "accepted")
    assert service.count("watch_data") == service.count("capture_pieces") == 0


@on_sqlite
def test_a_long_poll_answers_as_soon_as_another_server_changes_the_capture(service, start):
    watch, other = present(service), start()
    started = time.monotonic()
    assert service.get(watch.path, wait=0.3)["presence"] == "present"
    assert time.monotonic() - started >= 0.3
    with ThreadPoolExecutor(1) as pool:
        waiting = pool.submit(service.get, watch.path, wait=60)
        time.sleep(0.3)
        watch.go_on(flat(20), via=other)
        assert waiting.result(30)["presence"] == "away"
    assert service.get(watch.path, wait=60, presence="present")["presence"] == "away"
    watch.stop()
    assert not service.get(watch.path, wait=60)["watching"]
    assert time.monotonic() - started < 55


def test_watches_that_stream_together_each_get_their_own_answer(service):
    revoked_key = service.ok("POST", "/v1/admin/keys", json={"name": "x", "scopes": ["verify"]})
    revoked = present(Api(service.http, revoked_key["key"]))
    watches = [present(service, number) for number in range(4)]
    service.ok("DELETE", f"/v1/admin/keys/{revoked_key['id']}")
    signals = [fresh_signal(number, 50) for number in (0, 1, 2, 9)]
    for second in range(22, 50, 2):
        chunks = [chunk_of(signal, second, second + 2) for signal in signals]
        chunks[0]["sfreq"] = 200
        # Each chunk twice, as after a lost answer.
        sends = [*zip(watches * 2, chunks * 2, strict=True), (revoked, chunks[1])]
        answers = at_once([lambda w=watch, c=chunk: w.post(c) for watch, chunk in sends])
        assert [answer.status_code for answer in answers] == [422, 200, 200, 200] * 2 + [401]
    presences = [watch.outcome()["presence"] for watch in watches[1:]]
    assert presences == ["present", "present", "changed"]


@on_sqlite
def test_a_watch_needs_a_model_and_the_scope_verify(empty):
    def refused(api, **body):
        return refusal(api.call("POST", "/v1/captures", json={"person": "ann", **body}))

    assert refused(empty, purpose="watch") == (409, "no_model")
    assert refused(empty.with_key("enroll"), purpose="watch") == (403, "forbidden")
    assert refused(empty, purpose="enroll", watch=True) == (422, "invalid_request")
