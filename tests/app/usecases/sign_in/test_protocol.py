"""The application's side of the protocol, and its misuse."""

import time

import pytest

from tests.service import Api, at_once
from tests.sign_in import RETURN, Application, Browser, oauth_error, query_of


def signed_in(app, **parameters):
    """The person declines the headset, which a trial allows."""
    return app.visit("ann", **parameters).come_back()


def test_discovery_leads_to_every_endpoint(trial):
    http = trial.api.http
    metadata = http.get("/.well-known/openid-configuration").json()
    assert metadata["issuer"] == trial.created["issuer"] == str(http.base_url).rstrip("/")
    assert metadata["response_types_supported"] == ["code"]
    assert http.get(metadata["authorization_endpoint"]).status_code == 400
    assert oauth_error(http.post(metadata["token_endpoint"])) == (400, "invalid_request")
    assert oauth_error(http.get(metadata["userinfo_endpoint"])) == (401, "invalid_token")
    [key] = http.get(metadata["jwks_uri"]).json()["keys"]
    assert set(key) == {"kty", "n", "e", "kid", "use", "alg"}


def test_the_subject_and_the_profile_pass_through_but_nothing_about_the_upstreams_token(trial):
    trial.upstream.claims = {"acr": "eeg", "sid": "theirs", "eeg_enrolled": True}
    trial.upstream.profile = {"aud": "another", "name": "Ann"}
    browser = signed_in(trial)
    claims = browser.claims()
    profile = {"sub": "ann", "email": "zoë@example.org", "name": "Ann", "groups": ["staff"]}
    assert browser.userinfo().json() == profile
    assert claims.pop("exp") - claims.pop("iat") == 3600
    assert claims.pop("auth_time") == pytest.approx(time.time(), abs=30)
    own = {"iss": trial.created["issuer"], "aud": trial.id, "nonce": "the nonce", "acr": "trial"}
    assert claims == profile | own


def test_the_upstream_gets_our_own_secrets_and_the_applications_wishes(trial):
    wishes = {"login_hint": "ann", "scope": "openid groups offline_access", "acr_values": "eeg mfa"}
    browser = Browser(trial).authorize(**wishes)
    asked = browser.asked
    assert asked["redirect_uri"] == trial.created["upstream_redirect_uri"]
    assert [asked[name] for name in wishes] == ["ann", "openid groups", "mfa"]
    assert all(asked[name] != browser.request()[name] for name in ("state", "nonce"))
    assert asked["code_challenge"] != browser.request()["code_challenge"]
    assert "HttpOnly" in browser.response.headers["set-cookie"]


def test_the_request_may_be_posted_and_the_secret_be_in_the_form(trial):
    browser = Browser(trial)
    browser.go("/oidc/authorize", "POST", data=browser.request())
    browser.page = f"/oidc/sign-in/{query_of(browser.location)['state']}"
    form = {
        "grant_type": "authorization_code",
        "code": browser.log_in("ann").come_back().answer["code"],
        "redirect_uri": RETURN,
        "code_verifier": browser.verifier,
    }
    credentials = {"client_id": trial.id, "client_secret": trial.secret}
    response = trial.api.http.post("/oidc/token", data=form | credentials)
    assert response.headers["cache-control"] == "no-store"
    in_form = {"access_token": response.json()["access_token"]}
    assert trial.api.http.post("/oidc/userinfo", data=in_form).json()["sub"] == "ann"


def test_an_unknown_client_or_return_address_gets_a_page_and_no_redirect(trial):
    addresses = [
        *(None, "https://evil.example/return?from=eeg", "https://app.example/return"),
        *(f"{RETURN}&x", f"{RETURN}#x", RETURN.upper(), RETURN.replace("https", "http")),
        [RETURN, "https://evil.example"],
    ]
    for address in addresses:
        assert Browser(trial).authorize(redirect_uri=address).shows(400, "return address")
    for client_id in (None, "0123", "<b>\0", [trial.id, trial.id]):
        assert Browser(trial).authorize(client_id=client_id).shows(400, "not registered")


def test_a_bad_request_gets_the_standard_error(trial):
    cases = [
        ({"response_type": "token"}, "unsupported_response_type"),
        ({"response_type": "code id_token"}, "unsupported_response_type"),
        ({"response_type": None}, "invalid_request"),
        ({"response_mode": "fragment"}, "invalid_request"),
        ({"scope": "email"}, "invalid_scope"),
        ({"code_challenge": None, "code_challenge_method": None}, "invalid_request"),
        ({"code_challenge_method": "plain"}, "invalid_request"),
        ({"code_challenge_method": None}, "invalid_request"),
        ({"code_challenge": "short"}, "invalid_request"),
        ({"nonce": ["one", "two"]}, "invalid_request"),
        ({"nonce": "n" * 5000}, "invalid_request"),
        ({"max_age": "-1"}, "invalid_request"),
        ({"request": "e30.e30."}, "request_not_supported"),
        ({"request_uri": "urn:example"}, "request_uri_not_supported"),
        ({"prompt": "none login"}, "invalid_request"),
        ({"id_token_hint": "é"}, "invalid_request"),
        ({"id_token_hint": "eyJhbGciOiJSUzI1NiJ9.W10.e30"}, "invalid_request"),
    ]
    for parameters, error in cases:
        assert Browser(trial).authorize(**parameters).answer["error"] == error, parameters


def test_prompt_none_never_skips_the_headset(trial):
    just_signed_in = signed_in(trial)
    assert just_signed_in.authorize(prompt="none").answer["error"] == "login_required"


def test_an_id_token_hint_lets_only_its_own_subject_sign_in_again(trial):
    first = signed_in(trial)
    first.claims()
    hint = first.tokens["id_token"]
    assert trial.visit("bob", id_token_hint=hint).answer["error"] == "login_required"
    assert signed_in(trial, id_token_hint=hint).claims()["sub"] == "ann"


def test_a_replayed_code_is_refused_and_revokes_the_access_token(trial):
    browser = signed_in(trial)
    browser.claims()
    assert browser.userinfo().status_code == 200
    assert oauth_error(browser.redeem()) == (400, "invalid_grant")
    assert oauth_error(browser.userinfo()) == (401, "invalid_token")


def test_of_two_servers_that_get_one_code_at_once_only_one_answers(start, upstream):
    one, other = start(), start()
    browser = signed_in(Application(one, upstream, "trial"))
    answers = at_once([lambda via=via: browser.redeem(via=via) for via in (one, other) * 2])
    assert sorted(answer.status_code for answer in answers) == [200, 400, 400, 400]


@pytest.mark.parametrize(
    "wrong",
    [{"code_verifier": "v" * 43}, {"code_verifier": ""}, {"redirect_uri": "https://app.example"}],
)
def test_a_wrong_verifier_or_address_is_refused_and_ends_the_code(trial, wrong):
    browser = signed_in(trial)
    assert oauth_error(browser.redeem(**wrong)) == (400, "invalid_grant")
    assert oauth_error(browser.redeem()) == (400, "invalid_grant")


def test_another_clients_code_is_refused(trial):
    browser = signed_in(trial)
    other = Application(trial.api, trial.upstream, "trial", gallery=trial.created["gallery"])
    assert oauth_error(browser.redeem(other)) == (400, "invalid_grant")
    assert browser.claims()["aud"] == trial.id


def test_the_token_endpoint_wants_the_clients_current_secret_and_a_code(trial):
    browser, http = signed_in(trial), trial.api.http
    for grant in ("refresh_token", "password"):
        assert oauth_error(browser.redeem(grant_type=grant)) == (400, "unsupported_grant_type")
    assert oauth_error(browser.redeem(client_secret=trial.secret)) == (400, "invalid_request")
    for header in ("Basic !", "Basic /w==", "Basic Og==", f"Bearer {trial.api.key}"):
        response = http.post("/oidc/token", data={"code": "x"}, headers={"Authorization": header})
        assert oauth_error(response) == (401, "invalid_client")
    assert oauth_error(http.post("/oidc/token", data={"client_id": trial.id}))[0] == 401
    renewed = trial.api.ok("POST", f"{trial.path}/secret")["client_secret"]
    assert oauth_error(browser.redeem()) == (401, "invalid_client")
    trial.secret = renewed
    assert browser.claims()["sub"] == "ann"


def test_no_token_is_good_for_anything_else(trial):
    browser = signed_in(trial)
    browser.claims()
    for secret in (browser.tokens["id_token"], browser.answer["code"], trial.api.key):
        assert Api(trial.api.http, secret).call("GET", "/oidc/userinfo").status_code == 401
    for secret in (browser.tokens["access_token"], trial.secret, f"client:{trial.id}"):
        assert Api(trial.api.http, secret).call("GET", "/v1/key").status_code == 401


def test_a_client_may_do_without_pkce_but_no_one_can_strip_it(trial):
    trial.change(require_pkce=False)
    without = {"code_challenge": None, "code_challenge_method": None}
    assert Browser(trial).authorize(**without, nonce=None).answer["error"] == "invalid_request"
    assert signed_in(trial, **without).redeem(code_verifier="").status_code == 200
    assert oauth_error(signed_in(trial, **without).redeem()) == (400, "invalid_grant")
    assert oauth_error(signed_in(trial).redeem(code_verifier="")) == (400, "invalid_grant")


def test_a_sign_in_its_code_and_its_token_expire(trial):
    def age(seconds):
        trial.api.sql("UPDATE sign_ins SET expires_at = expires_at - :by", by=seconds)

    waiting, coded, done = trial.visit("ann"), signed_in(trial), signed_in(trial)
    done.claims()
    age(61)
    assert oauth_error(coded.redeem()) == (400, "invalid_grant")
    age(1800)
    assert waiting.come_back().shows(403, "ended or expired")
    assert done.userinfo().status_code == 200
    age(1800)
    assert done.userinfo().status_code == 401


def test_a_flood_of_requests_is_bounded_and_spares_those_past_the_first_factor(trial, monkeypatch):
    monkeypatch.setattr("app.records.sign_in.store.MAX_WAITING", 3)
    ann, flooder = trial.visit("ann"), Browser(trial)
    for _ in range(12):
        flooder.authorize()
    assert len(flooder.http.cookies) == 10
    assert trial.api.sql("SELECT count(*) FROM sign_ins WHERE client_id = :id", id=trial.id) == [
        (4,)
    ]
    assert "code" in ann.come_back().answer
    too_long = trial.api.http.post("/oidc/token", data={"code": "x" * 2**17})
    assert too_long.status_code == 413


def test_two_tabs_of_one_browser_sign_in_side_by_side(trial):
    one = Browser(trial).authorize()
    other = Browser(trial, one.http).authorize()
    assert one.log_in("ann").come_back().claims()["sub"] == "ann"
    assert other.log_in("bob").come_back().claims()["sub"] == "bob"
    assert not one.http.cookies


def test_the_host_header_cannot_choose_the_issuer(trial):
    foreign = {"Host": "evil.example"}
    response = trial.api.http.get("/.well-known/openid-configuration", headers=foreign)
    assert "EEGAUTH_PUBLIC_URL" in response.json()["detail"]
    browser = Browser(trial)
    browser.go("/oidc/authorize", params=browser.request(), headers=foreign)
    assert browser.shows(400, "EEGAUTH_PUBLIC_URL")
