"""The first factor: what the upstream says is fully checked, and belongs to one browser."""

import base64
import json
import time

import pytest
from joserfc import jwt
from joserfc.jwk import OctKey

from tests.sign_in import UPSTREAM_SECRET, Application, Browser, new_key, query_of


def error_of(app, **parameters):
    browser = app.visit("ann", **parameters)
    error = browser.answer["error"]
    assert browser.come_back().shows(403, "ended")
    return error


def unsigned(claims):
    parts = (json.dumps(part).encode() for part in ({"alg": "none"}, claims))
    return "".join(f"{base64.urlsafe_b64encode(part).decode().rstrip('=')}." for part in parts)


def test_a_forged_token_is_refused(trial):
    kid, secret = trial.upstream.key.kid, OctKey.import_key(UPSTREAM_SECRET)
    foreign = new_key()
    forgeries = [
        lambda claims: jwt.encode({"alg": "ES256", "kid": kid}, claims, foreign),
        lambda claims: jwt.encode({"alg": "ES256", "jwk": foreign.as_dict()}, claims, foreign),
        lambda claims: jwt.encode({"alg": "HS256", "kid": kid}, claims, secret),
        unsigned,
        *(lambda _, junk=junk: junk for junk in (None, 7, "", "a.b.c", "W10.W10.", "é.é.é")),
    ]
    for trial.upstream.sign in forgeries:
        assert error_of(trial) == "access_denied"


def test_an_expired_token_or_one_meant_for_something_else_is_refused(trial):
    now = int(time.time())
    faults = [
        *({"exp": value} for value in (now - 120, None, "never", float("nan"))),
        *({"iat": value} for value in (now + 600, now - 600, None)),
        {"nbf": now + 600},
        *({"iss": value} for value in ("https://other.example", None, [trial.upstream.issuer])),
        *({"aud": value} for value in ("other", None, ["eegauth", "other"])),
        {"azp": "other"},
        *({"nonce": value} for value in ("other", None)),
        *({"sub": value} for value in ("", None, 7, "s" * 256)),
    ]
    for trial.upstream.claims in faults:
        assert error_of(trial) == "access_denied", trial.upstream.claims
    trial.upstream.claims, trial.upstream.profile = {}, {"sub": "bob"}
    assert error_of(trial) == "access_denied"


def test_an_upstream_that_has_rotated_its_keys_is_followed_and_the_old_key_is_not(trial):
    upstream, old = trial.upstream, trial.upstream.key
    assert trial.visit("ann").come_back().claims()["sub"] == "ann"
    upstream.key = new_key()
    assert trial.visit("ann").come_back().claims()["sub"] == "ann"
    upstream.sign = lambda claims: jwt.encode({"alg": "ES256", "kid": old.kid}, claims, old)
    assert error_of(trial) == "access_denied"


def test_an_upstream_that_is_down_gets_the_standard_error(trial, caplog):
    under_way = Browser(trial).authorize()
    trial.upstream.stop()
    assert under_way.log_in("ann").answer["error"] == "temporarily_unavailable"
    assert Browser(trial).authorize().answer["error"] == "temporarily_unavailable"
    assert "ConnectError" in caplog.records[-1].fields["cause"]


def test_so_does_one_that_fails_hangs_or_says_too_much(trial, monkeypatch):
    upstream = trial.upstream
    for path in ("/token", "/keys", "/userinfo"):
        for answer in ((502, "Bad gateway"), (200, {"padding": "x" * 2**20})):
            upstream.broken = {path: lambda answer=answer: answer}
            assert error_of(trial) == "temporarily_unavailable", path
    browser = Browser(trial).authorize()
    monkeypatch.setattr("app.usecases.sign_in.upstream.PATIENCE_SECONDS", 0.1)
    upstream.broken = {"/token": lambda: time.sleep(0.3) or (400, {})}
    assert browser.log_in("ann").answer["error"] == "temporarily_unavailable"


def test_metadata_of_another_issuer_or_with_an_unsafe_address_is_refused(trial):
    faults = [
        {"issuer": f"{trial.upstream.issuer}/"},
        {"authorization_endpoint": "javascript:alert(1)"},
        {"authorization_endpoint": "http://login.example/authorize"},
        {"jwks_uri": None},
    ]
    for trial.upstream.metadata in faults:
        assert Browser(trial).authorize().answer["error"] == "temporarily_unavailable"


def test_providers_differ_in_ways_that_do_no_harm(trial):
    upstream = trial.upstream
    upstream.takes_basic = False
    upstream.broken = {"/userinfo": lambda: (403, {})}
    upstream.claims = {"aud": ["eegauth", "api"], "azp": "eegauth", "auth_time": None}
    upstream.sign = lambda claims: jwt.encode({"alg": "ES256"}, claims, upstream.key)
    claims = trial.visit("ann").come_back().claims()
    assert (claims["sub"], claims["aud"]) == ("ann", trial.id)
    assert "auth_time" not in claims


def test_the_upstreams_refusal_reaches_the_application_without_its_words(trial):
    for theirs, ours in (("access_denied", "access_denied"), ("<b>", "server_error")):
        browser = Browser(trial).authorize()
        answer = {"state": browser.asked["state"], "error": theirs, "error_description": "<b>"}
        assert browser.go(browser.asked["redirect_uri"], params=answer).answer["error"] == ours
        assert "<b>" not in str(browser.answer)


@pytest.mark.parametrize(
    ("wish", "age", "passes"),
    [
        ({"prompt": "login"}, 0, True),
        ({"prompt": "login"}, 50, False),
        ({"prompt": "login"}, None, False),
        ({"max_age": 0}, 50, False),
        ({"max_age": 600}, 500, True),
        ({"max_age": 600}, 700, False),
        ({"max_age": 600}, None, False),
    ],
)
def test_a_fresh_first_factor_is_asked_for_and_checked(trial, wish, age, passes):
    auth_time = None if age is None else int(time.time()) - age
    trial.upstream.claims = {"auth_time": auth_time}
    browser = trial.visit("ann", **wish)
    assert all(browser.asked[name] == str(value) for name, value in wish.items())
    if passes:
        assert browser.come_back().claims()["auth_time"] == pytest.approx(auth_time, abs=20)
    else:
        assert browser.answer["error"] == "login_required"


def test_the_upstreams_answer_works_only_in_the_browser_that_asked(trial):
    ann = Browser(trial).authorize()
    answer = trial.upstream.log_in(ann.location, "ann")
    thief = Browser(trial).authorize()
    assert thief.go(answer).shows(403, "another browser")
    [own_secret] = thief.http.cookies.values()
    renamed = {"Cookie": f"eegauth-{ann.asked['state']}={own_secret}"}
    assert thief.go(answer, headers=renamed).shows(403, "another browser")
    assert ann.go(answer).come_back().claims()["sub"] == "ann"


def test_a_stolen_upstream_code_cannot_be_put_into_another_sign_in(trial):
    stolen = query_of(trial.upstream.log_in(Browser(trial).authorize().location, "ann"))["code"]
    thief = Browser(trial).authorize()
    thief.go(thief.asked["redirect_uri"], params={"state": thief.asked["state"], "code": stolen})
    assert thief.answer["error"] == "access_denied"


def test_a_second_answer_cannot_change_who_it_is(trial):
    browser = Browser(trial).authorize()
    as_bob = trial.upstream.log_in(browser.location, "bob")
    browser.log_in("ann").go(as_bob)
    assert browser.come_back().claims()["sub"] == "ann"
    assert browser.go(browser.callback).shows(403, "ended")


def test_one_upstream_cannot_pass_for_another(trial, new_upstream):
    ours = trial.created["upstream_redirect_uri"]
    other = Application(trial.api, new_upstream(), "trial").created["upstream_redirect_uri"]
    changes = [lambda url: url.replace(ours, other), lambda url: f"{url}&iss=https://other.example"]
    for change in changes:
        browser = Browser(trial).authorize()
        browser.go(change(trial.upstream.log_in(browser.location, "ann")))
        assert browser.answer["error"] == "access_denied"
    trial.upstream.metadata = {"authorization_response_iss_parameter_supported": True}
    assert error_of(trial) == "access_denied"
    assert len(trial.upstream.grants) == 3, "no code was sent on"


def test_the_first_factor_cannot_be_skipped_even_in_a_trial(trial):
    browser = Browser(trial).authorize()
    assert browser.come_back().shows(403, "not confirmed who you are")
    browser.form_token = "none"
    assert browser.press("continue").shows(403, "not confirmed who you are")
    assert browser.go(f"{browser.page}/about").response.status_code == 403


def test_an_upstream_that_takes_its_secret_only_in_the_form_is_not_sent_basic(trial, upstream):
    upstream.metadata["token_endpoint_auth_methods_supported"] = ["client_secret_post"]
    upstream.takes_basic, token = False, upstream._token
    refusal = 400, {"error": "invalid_request"}
    upstream._token = lambda form, basic: token(form, basic) if "client_id" in form else refusal
    assert "/capture#" in trial.visit("someone").location
