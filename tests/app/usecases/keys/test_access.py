import re

from tests.service import Api, at_once, enrollment, fresh_probe, refusal

OPEN_ROUTES = {"/healthz", "/readyz", "/metrics"}
SCOPES = {"verify", "identify", "enroll", "erase", "admin"}


def _operations(service):
    for path, methods in service.http.get("/openapi.json").json()["paths"].items():
        for method, operation in methods.items():
            yield method.upper(), re.sub(r"{\w+}", "x", path), operation


def test_every_described_route_needs_a_key_with_its_scope(empty):
    with_only = {scope: empty.with_key(scope) for scope in SCOPES}
    for method, path, operation in _operations(empty):
        if path in OPEN_ROUTES:
            assert empty.http.request(method, path).status_code == 200
            continue
        for response in (empty.http.request(method, path), Api(empty.http, "x").call(method, path)):
            assert refusal(response) == (401, "unauthenticated"), path
            assert response.headers["WWW-Authenticate"] == "Bearer"
        [(scheme, needed)] = operation["security"][0].items()
        if scheme == "CaptureToken":
            assert refusal(empty.call(method, path)) == (401, "unauthenticated")
            continue
        assert needed or path in ("/v1/key", "/v1/inspect", "/v1/captures", "/v1/captures/x")
        assert needed == ["admin"] or not path.startswith("/v1/admin")
        # Ending a capture takes the scope of its purpose, which only the capture can tell.
        assert needed in (["admin"], ["erase"]) or method != "DELETE" or path == "/v1/captures/x"
        for scope, api in with_only.items():
            allowed = not needed or scope in (*needed, "admin")
            assert (api.call(method, path).status_code != 403) == allowed, (method, path, scope)


def test_a_key_is_shown_once_stored_hashed_and_revocable(empty):
    created = empty.ok("POST", "/v1/admin/keys", json={"name": "door", "scopes": ["verify"]})
    door = Api(empty.http, created["key"])
    assert door.get("/v1/key")["scopes"] == ["verify"]
    assert created["key"] not in str(
        [empty.get("/v1/admin/keys"), empty.sql("SELECT * FROM api_keys")]
    )
    empty.ok("DELETE", f"/v1/admin/keys/{created['id']}")
    assert refusal(door.call("GET", "/v1/key")) == (401, "unauthenticated")


def test_the_last_admin_key_stays_and_a_revoked_one_stays_revoked(empty, start):
    first = f"/v1/admin/keys/{empty.get('/v1/key')['id']}"
    assert refusal(empty.call("DELETE", first)) == (409, "conflict")
    empty.with_key("admin").ok("DELETE", first)
    assert refusal(start().call("GET", "/v1/key")) == (401, "unauthenticated")


def test_a_tied_key_reaches_its_own_gallery_and_nothing_else(service):
    service.ok("POST", "/v1/admin/galleries", json={"name": "lab"})
    lab = service.with_key("admin", gallery="lab")
    lab.enroll(20)
    assert [each["gallery"] for each in lab.get("/v1/people")["items"]] == ["lab"]
    assert [each["name"] for each in lab.get("/v1/admin/galleries")["items"]] == ["lab"]
    assert {each["gallery"] for each in lab.get("/v1/admin/audit")["items"]} == {"lab"}
    assert {each["gallery"] for each in lab.get("/v1/admin/keys")["items"]} == {"lab"}
    assert lab.with_key("admin").get("/v1/key")["gallery"] == "lab"

    elsewhere = {"name": "x", "scopes": ["admin"], "gallery": "default"}
    for response in (
        lab.send("verify", fresh_probe(0), person="sim-0", gallery="default"),
        lab.send("enroll", enrollment(0), person="sim-0", gallery="default"),
        lab.call("DELETE", "/v1/people/sim-0?gallery=default"),
        lab.call("GET", "/v1/admin/audit/export?gallery=default"),
        lab.call("PATCH", "/v1/admin/galleries/default", json={}),
        lab.call("POST", "/v1/admin/galleries", json={"name": "more"}),
        lab.call("POST", "/v1/admin/retrain", json={"gallery": "default"}),
        lab.call("POST", "/v1/admin/keys", json=elsewhere),
    ):
        assert refusal(response) == (403, "forbidden")
    for path in (
        f"models/{service.models()[0]['id']}",
        f"recordings/{service.get('/v1/people/sim-0')['recordings'][0]['id']}",
        f"keys/{service.get('/v1/key')['id']}",
    ):
        assert lab.call("DELETE", f"/v1/admin/{path}").status_code == 404


def test_a_rate_limit_covers_identify_in_parallel_and_across_replicas(service, start):
    here = service.with_key("identify", rate_limit=3)
    replicas = [here, Api(start().http, here.key)] * 3
    responses = at_once([lambda api=api: api.send("identify", fresh_probe(40)) for api in replicas])
    limited = [response for response in responses if response.status_code != 200]
    assert [refusal(response) for response in limited] == [(429, "rate_limited")] * 3
    assert 0 < int(limited[0].headers["Retry-After"]) <= 60
    service.sql("UPDATE api_keys SET window_start = window_start - 60")
    assert here.send("identify", fresh_probe(40)).status_code == 200


def test_a_key_grants_no_more_than_it_has(empty):
    limited = empty.with_key("admin", rate_limit=50, new_people_only=True)
    body = {"name": "child", "scopes": ["admin"], "new_people_only": False}
    for asked, granted in ((None, 50), (20, 20)):
        child = limited.ok("POST", "/v1/admin/keys", json=body | {"rate_limit": asked})
        assert (child["rate_limit"], child["new_people_only"]) == (granted, True)
        assert Api(empty.http, child["key"]).get("/v1/key")["new_people_only"] is True
    response = limited.call("POST", "/v1/admin/keys", json=body | {"rate_limit": 51})
    assert refusal(response) == (403, "forbidden")


def test_more_keys_do_not_multiply_a_rate_limit(empty):
    child = empty.with_key("admin", rate_limit=5).with_key("admin")
    grandchildren = [child.with_key("verify") for _ in range(2)]
    statuses = [each.call("GET", "/v1/key").status_code for each in grandchildren * 2]
    assert statuses == [200, 200, 429, 429]


def test_a_new_key_tells_of_the_model_that_it_would_rely_on(service):
    def create(scope, **more):
        return service.ok("POST", "/v1/admin/keys", json={"name": "x", "scopes": [scope], **more})

    [model] = service.models()
    door = create("verify")
    assert door["grade"] == model["grade"] != "measured"
    assert model["verdict"] in door["warnings"][0]
    assert create("erase")["warnings"] == []
    service.ok("POST", "/v1/admin/galleries", json={"name": "lab"})
    elsewhere = create("verify", gallery="lab")
    assert (elsewhere["grade"], elsewhere["warnings"]) == (None, [])
