from tests.service import at_once, fresh_probe, refusal


def _let_the_delay_pass(service):
    service.sql("UPDATE people SET delayed_until = 1 WHERE delayed_until IS NOT NULL")


def _wait_asked(service):
    response = service.send("verify", fresh_probe(0), person="sim-0")
    assert refusal(response) == (429, "locked")
    return int(response.headers["Retry-After"])


def test_five_failures_delay_a_person_for_longer_and_longer(service):
    assert [service.impersonate(0).status_code for _ in range(5)] == [200] * 5
    assert 15 < _wait_asked(service) <= 30
    assert service.get("/v1/people/sim-0")["locked"]
    assert service.verify(1)["accepted"]
    _let_the_delay_pass(service)
    assert service.impersonate(0).status_code == 200
    assert 30 < _wait_asked(service) <= 60
    _let_the_delay_pass(service)
    assert service.verify(0)["accepted"]
    assert service.get("/v1/people/sim-0")["failures"] == 0


def test_fifty_failures_stop_a_person_until_an_admin_unlocks(service):
    service.sql("UPDATE people SET failures = 49 WHERE name = 'sim-0'")
    assert service.impersonate(0).status_code == 200
    _let_the_delay_pass(service)
    assert _wait_asked(service) > 0
    assert service.get("/v1/people/sim-0")["locked_until"] is None
    service.ok("POST", "/v1/admin/people/sim-0/unlock")
    assert service.verify(0)["accepted"]


def test_parallel_attempts_on_two_replicas_get_five_answers(service, start):
    replicas = [service, start()] * 6
    responses = at_once([lambda each=each: each.impersonate(0) for each in replicas])
    assert sorted(response.status_code for response in responses) == [200] * 5 + [429] * 7


def test_a_poor_recording_is_no_failure(service):
    assert service.send("verify", fresh_probe(0, 1), person="sim-0").status_code == 422
    assert service.get("/v1/people/sim-0")["failures"] == 0


def test_a_gallery_can_turn_the_lockout_off(service):
    service.set_policy(lockout=False)
    assert {service.impersonate(0).status_code for _ in range(7)} == {200}


def test_identification_does_not_name_a_person_who_is_locked_out(service):
    service.sql("UPDATE people SET failures = 50 WHERE name = 'sim-0'")
    answer = service.identify(fresh_probe(0), top=100)
    assert answer["person"] is None
    assert "sim-0" not in str(answer)
    service.ok("POST", "/v1/admin/people/sim-0/unlock")
    assert service.identify(fresh_probe(0))["person"] == "sim-0"
