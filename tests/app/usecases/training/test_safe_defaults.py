from app.usecases.training import retrain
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
