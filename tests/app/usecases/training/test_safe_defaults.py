from dataclasses import replace

from app.usecases.training import retrain
from core.signal.simulation import simulate
from tests.files import edf_bytes
from tests.service import enrollment, fresh_probe


def test_the_grade_shows_wherever_someone_relies_on_the_model(service):
    [model] = service.models()
    gallery = service.get("/v1/admin/galleries/default")
    assert (model["grade"], model["max_far"], model["held"]) == ("unproven", 0.05, None)
    assert model["validation"]["frr_basis"] == "simulated"
    assert (gallery["grade"], gallery["verdict"]) == ("unproven", model["verdict"])
    assert service.verify(0)["grade"] == service.identify(fresh_probe(0))["grade"] == "unproven"
    assert 'eegauth_active_models{grade="unproven"} 1.0' in service.http.get("/metrics").text


def test_an_unfit_model_says_so_in_answers_and_in_the_log(service, caplog):
    assert service.retrain(target_far=0.4)["grade"] == "unfit"
    assert service.verify(0)["grade"] == "unfit"
    assert "An unfit model accepted a probe" in caplog.text


def test_a_model_that_is_not_to_be_activated_waits(service):
    old = service.models()[0]["id"]
    new = service.retrain(activate="never")
    assert (new["active"], bool(new["held"])) == (False, True)
    assert service.verify(0)["model"] == old
    activated = service.ok("POST", f"/v1/admin/models/{new['id']}/activate")
    assert (activated["active"], activated["held"]) == (True, None)


def test_a_clearly_worse_model_is_held_unless_the_request_names_its_recipe(service, monkeypatch):
    def crippled(channels, *_):
        return served_pipeline(channels, "gmm-map", "speech", {})

    served_pipeline = retrain.served_pipeline
    monkeypatch.setattr(retrain, "served_pipeline", crippled)
    held = service.retrain()
    assert not held["active"]
    assert "same trials" in held["held"]
    assert service.get("/v1/admin/audit", action="train")["items"][0]["outcome"] == "held"
    assert service.retrain(method="mssvdd")["active"]


def from_another_room(number, strength=0.5, seconds=40, take=0):
    """Simulated people who share something that the background lacks."""
    own, room = simulate(number, seconds, take), simulate(77, seconds, take=100 * take + number)
    return edf_bytes(replace(own, samples=own.samples + strength * room.samples))


def test_the_threshold_rises_when_newcomers_resemble_each_other_and_returns(service, start):
    [trained] = service.models()
    replica = start()
    assert replica.verify(0)["threshold"] == trained["threshold"]
    newcomers = range(10, 16)
    for number in newcomers:
        service.enroll(number, from_another_room(number))
    [model] = service.models()
    assert model["threshold"] > trained["threshold"]
    assert any("resemble each other" in warning for warning in model["warnings"])
    assert replica.verify(0)["threshold"] == model["threshold"]
    assert service.get("/v1/admin/audit", action="threshold")["items"][-1]["outcome"] == "raised"

    for number in newcomers:
        service.ok("DELETE", f"/v1/people/sim-{number}")
    assert replica.verify(0)["threshold"] == trained["threshold"]


def test_newcomers_whom_the_model_cannot_part_bring_a_retrain(service):
    for number in range(10, 14):
        service.enroll(number, from_another_room(number, strength=1))
    assert service.verify(10, from_another_room(11, 1, seconds=5, take=1))["accepted"]
    assert [model["status"] for model in service.models()] == ["queued", "ready"]
    service.train_queued()
    assert not service.verify(10, from_another_room(11, 1, seconds=5, take=2))["accepted"]
    assert service.verify(10, from_another_room(10, 1, seconds=5, take=1))["accepted"]


def test_a_person_enrolled_twice_is_named_and_locks_no_one_out(service):
    service.enroll(1, edf_bytes(simulate(1, 40, take=1)), person="twin")
    assert service.models()[0]["easily_matched"] == ["sim-1", "twin"]
    assert service.verify(0)["accepted"]
    service.ok("DELETE", "/v1/people/twin")
    assert service.models()[0]["easily_matched"] == []


def test_a_day_under_the_wrong_names_is_left_out_of_the_model_and_the_templates(service):
    wrong = [
        service.enroll(number, enrollment((number + 1) % 8, take=1), session="tue")["recording"]
        for number in range(8)
    ]
    model = service.retrain()
    assert model["active"]
    listed = {each["recording"]: (each["kind"], each["other_person"]) for each in model["left_out"]}
    assert listed == {each: ("wrong_person", f"sim-{(n + 1) % 8}") for n, each in enumerate(wrong)}
    assert service.verify(0)["accepted"]
    assert not service.verify(0, fresh_probe(1))["accepted"]
    recordings = service.get("/v1/people/sim-0")["recordings"]
    assert [each["left_out"] for each in recordings] == [None, "wrong_person"]


def test_one_file_under_two_names_is_found_before_the_first_model(empty):
    for number in range(7):
        empty.enroll(number)
    empty.enroll(0, person="copy")
    empty.train_queued()
    [model] = empty.models()
    assert {(each["person"], each["kind"]) for each in model["left_out"]} == {
        ("sim-0", "two_people"),
        ("copy", "two_people"),
    }
