from tests.service import at_once, enrollment, fresh_probe, refusal

RETRY = {"Idempotency-Key": "attempt-1"}


def test_a_retried_enrollment_gets_the_first_answer(empty):
    first, second = (empty.enroll(0, enrollment(0, 15), headers=RETRY) for _ in range(2))
    assert first == second
    assert empty.count("recordings") == empty.count("audit WHERE action = 'enroll'") == 1


def test_a_retried_verification_is_no_replay_even_while_the_first_runs(service):
    probe = fresh_probe(0)
    answers = at_once([lambda: service.verify(0, probe, headers=RETRY)] * 3)
    assert answers[0]["accepted"]
    assert answers == [answers[0]] * 3


def test_a_retried_identification_is_no_replay(service):
    probe = fresh_probe(0)
    assert [service.identify(probe, headers=RETRY)["person"] for _ in range(2)] == ["sim-0"] * 2


def test_a_retried_failure_counts_once(service):
    probe = fresh_probe(1)
    for _ in range(3):
        service.verify(0, probe, headers=RETRY)
    assert service.get("/v1/people/sim-0")["failures"] == 1


def test_a_kept_accept_is_for_that_request_that_key_and_a_short_time(service):
    probe = fresh_probe(0)
    assert service.verify(0, probe, headers=RETRY)["accepted"]
    for person, content in (("sim-0", fresh_probe(1)), ("sim-1", probe)):
        response = service.send("verify", content, RETRY, person=person)
        assert refusal(response) == (422, "invalid_request")
    assert service.with_key("verify").verify(0, probe, headers=RETRY)["reason"] == "replay"
    service.sql("UPDATE kept_answers SET expires_at = expires_at - 301")
    assert service.verify(0, probe, headers=RETRY)["reason"] == "replay"


def test_no_kept_answer_names_someone_who_was_erased(service):
    probe = fresh_probe(0)
    runner_up = service.identify(probe, headers=RETRY)["candidates"][1]["person"]
    service.ok("DELETE", f"/v1/people/{runner_up}")
    assert runner_up not in str(service.identify(probe, headers=RETRY))
