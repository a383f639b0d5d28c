from app.usecases import lookalikes
from tests.service import enrollment, refusal


def test_a_key_for_new_people_cannot_add_to_a_finished_enrollment(service):
    sign_up = service.with_key("enroll", new_people_only=True)
    assert sign_up.enroll(9, enrollment(9, 20))["state"] == "enrolling"
    assert sign_up.enroll(9, enrollment(9, 20, take=1))["state"] == "enrolled"
    for name in ("sim-9", "sim-0"):
        assert refusal(sign_up.send("enroll", enrollment(30), person=name)) == (403, "forbidden")
    assert service.count("recordings") == 10


def test_an_addition_that_does_not_match_its_person_is_marked(service):
    service.enroll(0, enrollment(0, take=1))
    service.enroll(0, enrollment(30))
    recordings = service.get("/v1/people/sim-0")["recordings"]
    assert [each["matches_person"] for each in recordings] == [None, True, False]
    entries = service.get("/v1/admin/audit", action="enroll", person="sim-0")["items"]
    assert [each["outcome"] for each in entries] == ["mismatch", "ok", "ok"]


def test_people_are_led_to_enroll_on_more_days(empty):
    answers = [
        empty.enroll(0, enrollment(0, 10, take), session=day)
        for take, day in enumerate(["mon", "mon", "tue", "wed"])
    ]
    assert [answer["sessions"] for answer in answers] == [1, 1, 2, 3]
    assert "another day" in answers[0]["advice"]
    assert answers[-1]["advice"] is None
    assert empty.get("/v1/people")["items"][0]["sessions"] == 3


def test_a_key_with_the_erase_scope_erases_and_does_nothing_else(service):
    eraser = service.with_key("erase")
    eraser.ok("DELETE", "/v1/people/sim-0")
    assert service.count("people") == 7
    assert refusal(eraser.call("GET", "/v1/admin/people/sim-1/export")) == (403, "forbidden")
    assert service.with_key("enroll").call("DELETE", "/v1/people/sim-1").status_code == 403


def test_an_erasure_during_the_look_alike_check_does_not_fail_the_enrollment(service, monkeypatch):
    def erased_meanwhile(*arguments):
        monkeypatch.undo()
        service.ok("DELETE", "/v1/people/sim-9")
        return lookalikes.signals_by_id(*arguments)

    monkeypatch.setattr(lookalikes, "signals_by_id", erased_meanwhile)
    assert service.enroll(9)["state"] == "enrolled"
    assert service.count("people") == 8
