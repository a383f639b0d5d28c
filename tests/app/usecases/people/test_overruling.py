import pytest

from app.usecases.training.population import Population
from tests.service import enrollment, fresh_probe, refusal


def route(recording):
    return f"/v1/admin/recordings/{recording}/overrule"


def left_out(model):
    return {each["recording"] for each in model["left_out"]}


@pytest.mark.parametrize("settings", ["sqlite"], indirect=True)
def test_an_overruled_recording_is_used_at_once_and_by_later_models_until_withdrawn(
    service, monkeypatch
):
    added = [
        service.enroll(number, enrollment((number + 1) % 8, take=1), session="tue")["recording"]
        for number in range(8)
    ]
    assert left_out(service.retrain()) == set(added)

    def score_of_the_other():
        return service.verify(0, fresh_probe(1))["score"]

    before = score_of_the_other()
    for _ in range(2):
        first, second = service.ok("POST", route(added[0]))["recordings"]
        assert (first["overruled"], second["overruled"], second["left_out"]) == (False, True, None)
    assert score_of_the_other() > before + 3
    assert left_out(service.models()[0]) == set(added[1:])

    assert service.ok("DELETE", route(added[0]))["recordings"][1]["left_out"] == "wrong_person"
    assert score_of_the_other() < before + 3
    for action in ("overrule", "withdraw_overruling"):
        [entry] = service.get("/v1/admin/audit", action=action)["items"]
        assert (entry["person"], entry["target"]) == ("sim-0", added[0])

    service.ok("POST", route(added[0]))
    trained_on, read = set(), Population.__getitem__

    def spy(population, name):
        trained_on.update(take.id for take in read(population, name))
        return read(population, name)

    monkeypatch.setattr(Population, "__getitem__", spy)
    assert left_out(service.retrain(activate="always")) == set(added[1:])
    assert trained_on & set(added) == {added[0]}


def test_only_an_admin_of_its_gallery_overrules_and_only_what_was_left_out(service):
    [recording] = service.get("/v1/people/sim-0")["recordings"]
    service.ok("POST", "/v1/admin/galleries", json={"name": "other"})
    for api, answer in (
        (service, (409, "conflict")),
        (service.with_key("enroll"), (403, "forbidden")),
        (service.with_key("admin", gallery="other"), (404, "unknown_recording")),
    ):
        assert refusal(api.call("POST", route(recording["id"]))) == answer
