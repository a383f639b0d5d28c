import pytest

from app.usecases.training import activation, runs
from app.usecases.training import retrain as training
from tests.service import at_once, enrollment, fresh_probe, refusal


def test_a_model_carries_its_validation_and_plain_warnings(service):
    [model] = service.models()
    assert (model["method"], model["features"], model["progress"]) == ("mssvdd", "filterbank", 1)
    low, high = model["validation"]["eer_interval"]
    assert 0 <= low <= model["validation"]["eer"] <= high <= 1
    assert any("people" in warning for warning in model["warnings"])


def test_a_retrain_keeps_the_gallerys_method_and_parameters_until_they_are_changed(service):
    service.retrain(params={"spheres": 2})
    assert service.retrain()["params"] == {"spheres": 2}
    assert service.retrain(method="gmm-map")["params"] == {}
    assert service.retrain()["method"] == "gmm-map"


def test_a_target_far_comes_from_the_request_or_the_gallery_or_the_active_model(service):
    loose = service.retrain(target_far=0.3)
    assert service.retrain()["target_far"] == 0.3
    service.set_policy(target_far=0.0001)
    strict = service.retrain()
    assert strict["target_far"] == 0.0001
    assert strict["threshold"] > loose["threshold"]
    assert service.retrain(target_far=None)["target_far"] is None


def test_a_bad_recipe_is_refused_before_it_is_queued(service):
    for body in (
        {"method": "svm"},
        {"method": "magic"},
        {"features": "magic"},
        {"params": {"magic": 1}},
        {"params": {"spheres": -1}},
        {"target_far": 2},
        {"metod": "gmm-map"},
    ):
        response = service.call("POST", "/v1/admin/retrain", json=body)
        assert refusal(response) == (422, "invalid_request"), body
    assert len(service.models()) == 1


def test_an_earlier_model_comes_back_with_everyone_enrolled_since(service):
    first = service.models()[0]["id"]
    service.retrain(method="gmm-map")
    service.enroll(9)
    newest = service.retrain()["id"]
    assert service.count("templates") == 18

    assert service.ok("POST", f"/v1/admin/models/{first}/activate")["active"]
    for number in (0, 9):
        answer = service.verify(number)
        assert (answer["accepted"], answer["model"]) == (True, first)
    assert service.identify(fresh_probe(9))["person"] == "sim-9"
    assert refusal(service.call("DELETE", f"/v1/admin/models/{first}")) == (409, "conflict")
    service.ok("DELETE", f"/v1/admin/models/{newest}")
    assert refusal(service.call("GET", f"/v1/admin/models/{newest}")) == (404, "unknown_model")


def test_a_gallery_that_outgrows_its_model_is_told(service):
    assert not any("outgrown" in warning for warning in service.models()[0]["warnings"])
    for number in range(8, 12):
        service.enroll(number)
    assert any("outgrown" in warning for warning in service.models()[0]["warnings"])


@pytest.mark.parametrize("step", ["train", "_store", "switching"])
def test_enrolling_and_erasing_during_a_retrain_hold(service, monkeypatch, step):
    old = service.models()[0]["id"]
    carry_on = getattr(training, step)

    def interrupted(*arguments, **options):
        service.enroll(9)
        service.enroll(1, enrollment(1, take=1))
        service.ok("DELETE", "/v1/people/sim-0")
        assert service.verify(2)["model"] == old
        return carry_on(*arguments, **options)

    monkeypatch.setattr(training, step, interrupted)
    new = service.retrain()["id"]
    for number in (1, 9):
        answer = service.verify(number)
        assert (answer["accepted"], answer["model"]) == (True, new)
    assert "sim-0" not in str(service.identify(fresh_probe(0), top=100))
    assert service.count(f"cohort_entries WHERE model_id = '{new}'") == 7


def test_a_recording_added_while_its_template_is_being_rebuilt_is_not_lost(service, monkeypatch):
    draft = activation._draft
    [(person_id,)] = service.sql("SELECT id FROM people WHERE name = 'sim-0'")

    def overtaken(*arguments):
        stale = draft(*arguments)
        if arguments[-1] == person_id:
            monkeypatch.setattr(activation, "_draft", draft)
            service.enroll(0, enrollment(30, 120))
        return stale

    monkeypatch.setattr(activation, "_draft", overtaken)
    service.retrain()
    assert service.verify(0, fresh_probe(30))["accepted"]


def test_two_retrains_at_once_run_one_after_the_other(service, start):
    replica = start()
    ids = at_once([service.start_retrain, lambda: replica.start_retrain(method="gmm-map")])
    claims = at_once(
        [lambda each=each: runs.claim_next(each.ctx.db) for each in (service, replica)]
    )
    [claim] = filter(None, claims)
    waiting = service.call("POST", f"/v1/admin/models/{claim.model_id}/activate")
    assert refusal(waiting) == (409, "conflict")
    training.carry_out(service.ctx, claim)
    replica.train_queued()
    assert [service.model(each)["status"] for each in ids] == ["ready", "ready"]
    assert [model["active"] for model in service.models()] == [True, False, False]
    assert service.verify(0)["accepted"]


def test_a_trainer_that_was_given_up_for_dead_changes_nothing(service):
    model_id = service.start_retrain()
    silent = runs.claim_next(service.ctx.db)
    service.sql("UPDATE models SET heartbeat_at = 1")
    successor = runs.claim_next(service.ctx.db)
    training.carry_out(service.ctx, silent)
    assert service.model(model_id)["status"] == "training"
    training.carry_out(service.ctx, successor)
    assert service.model(model_id)["active"]


def test_a_run_that_keeps_dying_is_marked_failed(service):
    model_id = service.start_retrain()
    while claim := runs.claim_next(service.ctx.db):
        runs.release(service.ctx.db, claim)
    model = service.model(model_id)
    assert (model["status"], model["active"]) == ("failed", False)
    assert "cut off 3 times" in model["error"]


def test_a_failed_run_says_why_and_the_old_model_serves_on(service):
    model_id = service.start_retrain()
    for number in range(3):
        service.ok("DELETE", f"/v1/people/sim-{number}")
    service.train_queued()
    model = service.model(model_id)
    assert model["status"] == "failed"
    assert "6" in model["error"]
    assert service.verify(5)["accepted"]
