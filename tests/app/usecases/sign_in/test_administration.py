"""Clients, signing keys and readiness, and what becomes of them in operation."""

import time

import pytest
from joserfc.jws import extract_compact
from sqlalchemy import insert

from app.platform.db.engine import open_database
from app.platform.settings import Settings
from app.records.audit.tables import AuditEntry
from app.usecases.integrity.check import check
from app.usecases.maintenance.backup import restore_backup, write_backup
from app.usecases.maintenance.housekeeping import Housekeeper
from app.usecases.maintenance.rotation import rotate
from tests.service import refusal
from tests.sign_in import (
    CLIENTS,
    NEWCOMER,
    RETURN,
    UPSTREAM_SECRET,
    Application,
    Browser,
    issue_codes,
    oauth_error,
)
from tests.streaming import IMPOSTOR

on_sqlite = pytest.mark.parametrize("settings", ["sqlite"], indirect=True)
DAY = 86400


def kids(api):
    return [key["kid"] for key in api.http.get("/oidc/keys").json()["keys"]]


def signer(app):
    browser = app.visit("ann").come_back()
    browser.claims()
    return extract_compact(browser.tokens["id_token"].encode()).headers()["kid"]


@on_sqlite
def test_with_no_client_nothing_is_made_and_no_one_can_sign_in(empty):
    Housekeeper(empty.ctx).run_due_tasks()
    assert kids(empty) == empty.get(CLIENTS)["items"] == []
    assert empty.call("GET", CLIENTS, {"Host": "lab.example"}).status_code == 200
    assert empty.http.get("/oidc/authorize?client_id=a&redirect_uri=b").status_code == 400
    assert empty.count("api_keys") == 1


def test_a_client_is_listed_changed_and_deleted(empty, upstream, new_upstream):
    app = Application(empty, new_upstream(), "trial")
    [listed] = empty.get(CLIENTS)["items"]
    assert listed | {"client_secret": app.secret} == app.created
    assert UPSTREAM_SECRET not in str(app.created)
    assert refusal(app.change(mode="required")) == (409, "no_model")

    app.upstream = upstream
    assert app.change(upstream=upstream.registration()).json()["warnings"] == []
    done, waiting = app.visit("ann").come_back(), app.visit("ann")
    done.claims()
    app.change(redirect_uris=["http://localhost:3000/return"])
    assert waiting.come_back().shows(403, "ended")

    empty.ok("DELETE", app.path)
    assert done.userinfo().status_code == 401
    assert refusal(empty.call("GET", app.path)) == (404, "unknown_client")
    assert empty.count("api_keys") == 1


def test_an_upstream_that_was_only_tried_out_does_not_keep_its_gallery(
    empty, upstream, new_upstream
):
    tried = Application(empty, new_upstream(), "trial")
    tried.visit("ann")
    app = Application(empty, upstream, "trial")
    assert "enroll apart" in app.created["warnings"][0]
    empty.ok("DELETE", tried.path)
    assert empty.get(app.path)["warnings"] == []
    app.visit("ann").wear(NEWCOMER)
    assert empty.get("/v1/people/ann")

    empty.ok("DELETE", app.path)
    assert "enroll apart" in Application(empty, tried.upstream, "trial").created["warnings"][0]


def test_unsafe_addresses_are_refused(trial):
    addresses = [
        *("http://app.example/return", "http://localhost.evil.example/", "javascript:alert(1)"),
        *("https://app.example/#x", "https://*.example/", "https://a@app.example/", "/return"),
        *("https://app.example/\r\nSet-Cookie: a", "https://app.example:port/", "http://[::1", ""),
    ]
    for address in addresses:
        assert refusal(trial.change(redirect_uris=[address])) == (422, "invalid_request"), address
        upstream = trial.upstream.registration() | {"issuer": address}
        assert refusal(trial.change(upstream=upstream)) == (422, "invalid_request"), address


def test_a_key_reaches_only_the_clients_that_it_may(trial):
    api, body = trial.api, {"name": "x", "redirect_uris": [RETURN], "mode": "trial"}
    body["upstream"] = trial.upstream.registration()
    tied = api.with_key("admin", gallery="default")
    assert trial.id not in str(tied.get(CLIENTS))
    routes = [
        ("GET", ""),
        ("PATCH", ""),
        ("DELETE", ""),
        ("POST", "/secret"),
        ("GET", "/readiness"),
    ]
    for method, route in routes:
        assert refusal(tied.call(method, trial.path + route, json={})) == (404, "unknown_client")
    assert refusal(tied.call("POST", "/v1/admin/oidc/keys/rotate")) == (403, "forbidden")
    for key in (api.with_key("enroll", "verify"), api.with_key("admin", new_people_only=True)):
        assert refusal(key.call("POST", CLIENTS, json=body)) == (403, "forbidden")


@on_sqlite
def test_behind_a_proxy_the_public_address_is_the_issuer(start, upstream):
    app = Application(start(public_url="https://id.example/eeg/"), upstream, "trial")
    assert app.created["issuer"] == "https://id.example/eeg"
    browser = Browser(app).authorize()
    assert browser.asked["redirect_uri"].startswith("https://id.example/eeg/oidc/callback/")
    cookie = browser.response.headers["set-cookie"]
    assert cookie.startswith("__Host-") and "Secure" in cookie
    plain = start(public_url="http://id.example")
    assert "https" in plain.call("GET", app.path).json()["detail"]


@on_sqlite
def test_a_signing_key_is_published_before_and_after_its_use(empty, upstream):
    def days_pass(days):
        empty.sql("UPDATE signing_keys SET signs_from = signs_from - :by", by=days * DAY)
        Housekeeper(empty.ctx).run_due_tasks()

    app = Application(empty, upstream, "trial")
    days_pass(88)
    [first] = kids(empty)
    days_pass(1.5)
    second, _ = kids(empty)
    assert signer(app) == first
    days_pass(1.5)
    assert (signer(app), kids(empty)) == (second, [second, first])
    days_pass(1)
    assert kids(empty) == [second]

    third = empty.ok("POST", "/v1/admin/oidc/keys/rotate")["kid"]
    assert (signer(app), kids(empty)) == (third, [third, second])
    fourth = empty.ok("POST", "/v1/admin/oidc/keys/rotate", json={"revoke_old": True})["kid"]
    assert kids(empty) == [fourth]
    empty.sql("UPDATE sign_ins SET expires_at = 1")
    days_pass(0)
    assert empty.count("sign_ins") == 0


@on_sqlite
def test_each_step_may_come_to_another_server(app, service, start):
    other = start()

    def elsewhere(url):
        return url.replace(str(service.http.base_url), str(other.http.base_url))

    browser = Browser(app).authorize()
    browser.go(elsewhere(app.upstream.log_in(browser.location, "sim-0")))
    assert browser.wear(0).claims(via=other)["iss"] == app.created["issuer"]


@on_sqlite
def test_the_database_holds_no_secret_and_no_profile_in_the_clear(app, service, settings):
    browser = app.visit("new").wear(NEWCOMER)
    secrets = [*browser.codes, browser.codes[0].replace("-", ""), *browser.http.cookies.values()]
    browser.press("continue").claims()
    secrets += [browser.answer["code"], browser.tokens["access_token"], app.secret]
    stored = b"".join(file.read_bytes() for file in settings.home.glob("eegauth.db*"))
    assert app.id.encode() in stored
    for secret in (*secrets, UPSTREAM_SECRET, "PRIVATE KEY", "@example.org", "the nonce"):
        assert secret.encode() not in stored


def test_all_of_it_outlives_a_new_master_key_and_a_restore(app, service, start, settings, tmp_path):
    codes = issue_codes(service, "sim-0")
    unredeemed = app.visit("sim-0").come_back().recover(codes[0])
    published = kids(service)
    rotate(service.ctx.db, Settings(**dict(settings) | {"new_master_key": "the next"}))
    assert Browser(app).authorize().shows(503, "cannot answer just now")
    write_backup(service.ctx.db, tmp_path / "backup.zip")

    moved = {"home": tmp_path / "moved", "database_url": None, "master_key": "the next"}
    with open_database(Settings(**dict(settings) | moved)) as database:
        restore_backup(database, Settings(**dict(settings) | moved), tmp_path / "backup.zip")
    restored = start(**moved)
    assert oauth_error(unredeemed.redeem(via=restored)) == (400, "invalid_grant")
    app.api, app.created = restored, restored.get(app.path)
    browser = app.visit("sim-0").come_back()
    assert browser.recover(codes[0]).shows(200, "has been used")
    assert browser.recover(codes[1]).claims()["acr"] == "recovery"
    assert kids(restored) == published


@on_sqlite
def test_a_damaged_client_or_signing_key_lets_no_one_in_and_can_be_replaced(empty, upstream):
    app = Application(empty, upstream, "trial")
    empty.sql("UPDATE oidc_clients SET wrapped_key = x'00'")
    empty.sql("UPDATE signing_keys SET private_pem = x'00'")
    assert Browser(app).authorize().shows(503, "cannot answer")
    named = [damage.row.partition("/")[0] for damage in check(empty.ctx).damage]
    assert named == ["oidc_clients", "signing_keys"]
    app.change(upstream=upstream.registration())
    assert app.visit("ann").come_back().redeem().status_code == 503
    assert empty.ok("POST", "/v1/admin/oidc/keys/rotate")["kid"] == signer(app)


@on_sqlite
def test_readiness_counts_what_real_sign_ins_did_on_new_days(service, upstream, monkeypatch):
    app = Application(service, upstream, "trial")
    app.visit("sim-3").wear(3)
    assert service.get(f"{app.path}/readiness")["attempts"] == 0, "they enrolled today"

    clock = time.time
    monkeypatch.setattr(time, "time", lambda: clock() + DAY)
    app.visit("sim-0").wear(IMPOSTOR)
    app.visit("sim-1").wear(1)
    app.visit("sim-1").wear(1)
    app.visit("sim-4").come_back()
    app.visit("never enrolled").come_back()
    found = service.get(f"{app.path}/readiness")
    counts = [found[name] for name in ("people", "attempts", "rejected", "frr", "skipped")]
    assert counts == [2, 2, 1, 0.5, 1]
    assert (found["ready"], found["people_without_codes"], len(found["reasons"])) == (False, 8, 3)


@on_sqlite
def test_a_trial_is_ready_once_enough_days_have_gone_well(service, upstream):
    app = Application(service, upstream, "trial")
    [(key_id,)] = service.sql("SELECT key_id FROM oidc_clients")
    service.sql("UPDATE people SET created_at = 0")

    def after(days_ago, *tries):
        rows = [
            {"person": f"sim-{n}", "time": time.time() - day * DAY + second, "outcome": outcome}
            | {"key_id": key_id, "gallery": "default", "action": "verify"}
            for n in range(8)
            for day in days_ago
            for second, outcome in enumerate(tries)
        ]
        with service.ctx.db.write() as session:
            session.execute(insert(AuditEntry), rows)
        return service.get(f"{app.path}/readiness")

    for number in range(8):
        issue_codes(service, f"sim-{number}")
    assert after([31, 32], "no_match")["attempts"] == 0
    assert "So far: 24, by 8" in after([1, 2, 3], "match")["verdict"]
    found = after([4], "no_match", "no_match", "match")
    assert (found["ready"], found["frr"]) == (True, 0)
    assert found["frr_upper"] == pytest.approx(1 - 0.025 ** (1 / 32))
    found = after([5], "no_match", "no_match", "no_match", "match")
    assert (found["ready"], found["frr"]) == (False, 0.2)
    assert "may need a recovery code" in found["verdict"]
