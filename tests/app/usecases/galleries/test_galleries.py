from tests.service import enrollment, fresh_probe, refusal


def test_a_gallery_has_its_own_people_layout_and_policy(service):
    body = {"name": "lab", "channels": ["o1", "EEG O2"], "enroll_seconds": 10}
    assert service.ok("POST", "/v1/admin/galleries", json=body)["channels"] == ["O1", "O2"]
    assert refusal(service.call("POST", "/v1/admin/galleries", json=body)) == (409, "conflict")
    answer = service.enroll(0, enrollment(0, 10), gallery="lab")
    assert (answer["state"], list(answer["quality"]["channels"])) == (
        "awaiting_model",
        ["O1", "O2"],
    )
    response = service.send("verify", fresh_probe(1), person="sim-1", gallery="lab")
    assert refusal(response) == (404, "unknown_person")
    counts = {g["name"]: g["people"] for g in service.get("/v1/admin/galleries")["items"]}
    assert counts == {"default": 8, "lab": 1}


def test_an_unknown_gallery_is_never_taken_for_the_default(service):
    files = {"file": ("x", fresh_probe(0))}
    for response in (
        service.send("enroll", enrollment(0), person="sim-0", gallery="nope"),
        service.call("POST", "/v1/verify?gallery=nope", data={"person": "sim-0"}, files=files),
        service.call("POST", "/v1/admin/retrain?gallery=nope"),
        service.call("GET", "/v1/people?gallery=nope"),
    ):
        assert refusal(response) == (404, "unknown_gallery")


def test_a_patch_changes_only_what_it_names(empty):
    empty.set_policy(hide_scores=True, target_far=0.01)
    gallery = empty.set_policy(target_far=None)
    assert (gallery["hide_scores"], gallery["target_far"]) == (True, None)


def test_erasing_the_default_gallery_leaves_it_empty(service):
    service.ok("DELETE", "/v1/admin/galleries/default")
    gallery = service.get("/v1/admin/galleries/default")
    assert (gallery["people"], gallery["channels"], gallery["active_model"]) == (0, None, None)
    assert [service.count(t) for t in ("recordings", "model_arrays", "templates")] == [0, 0, 0]


def test_a_new_gallery_has_a_ceiling_and_one_without_says_so(empty):
    gallery = empty.get("/v1/admin/galleries/default")
    assert (gallery["max_far"], gallery["warnings"]) == (0.05, [])
    assert "no max_far" in empty.set_policy(max_far=None)["warnings"][0]


def test_return_origins_are_kept_as_browsers_compare_them(empty):
    given = ["HTTPS://App.Example.com:443/", "http://127.0.0.1:8080"]
    kept = empty.set_policy(return_origins=given)["return_origins"]
    assert kept == ["https://app.example.com", "http://127.0.0.1:8080"]
    for bad in ("app.example.com", "https://a.example/path", "javascript:1", "https://a@b.example"):
        body = {"return_origins": [bad]}
        assert empty.call("PATCH", "/v1/admin/galleries/default", json=body).status_code == 422
