"""From the first factor to the code: enrolling, being recognised, and what cannot stand in."""

import pytest

from app.usecases.sign_in import headset
from tests.service import at_once, refusal
from tests.sign_in import (
    CLIENTS,
    NEWCOMER,
    RETURN,
    Application,
    Browser,
    audited,
    issue_codes,
    oauth_error,
    recordings,
)
from tests.streaming import IMPOSTOR, LiveCapture, fresh_signal

on_sqlite = pytest.mark.parametrize("settings", ["sqlite"], indirect=True)


@pytest.fixture
def make_unfit(monkeypatch):
    return lambda: monkeypatch.setattr("core.recognition.calibration.grading._UNSAFE_FAR", -1)


@on_sqlite
def test_a_first_sign_in_enrolls_and_the_next_recognises(app, service):
    first = app.visit("new")
    assert first.brief()["purpose"] == "enroll"
    codes = first.wear(NEWCOMER).codes
    assert len(set(codes)) == 10
    assert first.come_back().codes == codes, "a reload shows the same"
    claims = first.press("continue").claims()
    assert (claims["sub"], claims["acr"], claims["eeg_enrolled"]) == ("new", "eeg", True)
    assert not first.come_back().codes

    second = app.visit("new")
    assert second.brief()["purpose"] == "verify"
    claims = second.wear(NEWCOMER).claims()
    assert (claims["acr"], "eeg_enrolled" in claims) == ("eeg", False)
    assert recordings(service, "new") == 2
    assert app.visit("new").come_back().recover(codes[0]).claims()["acr"] == "recovery"
    assert audited(service, "sign_in") == ["eeg", "eeg", "recovery"]


@on_sqlite
def test_the_headset_cannot_be_skipped(app):
    for subject in ("sim-0", "new"):
        browser = app.visit(subject)
        assert browser.come_back().shows(200, "Use the headset")
        assert ("Recovery code" in browser.text) == (subject == "sim-0")
        for choice in ("continue", "code", "anything"):
            assert "code=" not in browser.press(choice).location
        assert browser.come_back().press("cancel").answer["error"] == "access_denied"
        assert browser.come_back().shows(403, "ended")


@on_sqlite
def test_another_capture_cannot_finish_a_sign_in(app, service):
    """Not the thief's own, nor even one of the right person."""
    thief = app.visit("sim-0")
    own = Browser(app, thief.http).authorize().log_in("sim-1")
    own.stream(fresh_signal(1))
    victims = LiveCapture(service, 0)
    assert victims.send(fresh_signal(0))["status"] == "accepted"
    assert app.visit("sim-0").wear(0).claims()["sub"] == "sim-0"
    for capture in (own.capture()[0].rpartition("/")[2], victims.id):
        assert thief.go(thief.page, params={"capture": capture}).shows(200, "Use the headset")
        assert "code=" not in thief.press("continue", capture=capture).location
    assert own.come_back().claims()["sub"] == "sim-1"


@on_sqlite
def test_only_its_own_browser_and_its_own_forms_take_a_sign_in_further(app):
    ann, other = app.visit("sim-0"), Browser(app)
    ann.stream(fresh_signal(0))
    assert other.go(ann.page).shows(403, "another browser")
    assert other.go(f"{ann.page}/about").response.status_code == 403
    about = ann.go(f"{ann.page}/about").response.json()
    assert about == {"application": "Payroll", "leave": "Use a recovery code"}
    assert ann.go(ann.page, "POST", data={"choice": "cancel"}).shows(403, "not of this sign-in")
    assert ann.come_back().claims()["acr"] == "eeg"


def test_a_double_click_costs_one_recovery_code_and_gives_one_authorization_code(app, service):
    [code, *_] = issue_codes(service, "sim-0")
    browser = app.visit("sim-0").wear(IMPOSTOR).recover("")
    cookie = {"Cookie": "; ".join(map("=".join, browser.http.cookies.items()))}
    form = {"token": browser.form_token, "choice": "code", "code": code}

    def click():
        tab = Browser(app).go(browser.page, "POST", data=form, headers=cookie)
        while tab.location.endswith(browser.page):
            tab.go(browser.page, headers=cookie)
        return tab.location

    [browser.location] = set(at_once([click] * 4))
    assert browser.claims()["acr"] == "recovery"
    assert audited(service, "recover") == ["match"]
    assert audited(service, "sign_in") == audited(service, "learn") == ["recovery"]
    assert browser.go(browser.page, headers=cookie).shows(403, "ended")


@on_sqlite
def test_a_rejection_offers_another_try_and_teaches_nothing_by_itself(app, service):
    browser = app.visit("sim-0").wear(IMPOSTOR)
    assert browser.shows(200, "Try again") and "Recovery code" in browser.text
    assert browser.press("headset").wear(0).claims()["acr"] == "eeg"
    assert audited(service, "learn") == ["eeg"]
    assert recordings(service, "sim-0") == 2
    logins = service.get("/v1/admin/galleries/default")["confirmed_logins"]
    assert (logins["attempts"], logins["rejected"]) == (2, 1)


@on_sqlite
def test_a_code_vouches_for_the_rejections_of_its_own_sign_in_only(app, service):
    [code, *_] = issue_codes(service, "sim-0")
    thief, owner = app.visit("sim-0"), app.visit("sim-0")
    theirs, own = thief.capture()[0], owner.capture()[0]
    thief.wear(IMPOSTOR)
    assert owner.wear(IMPOSTOR).recover(code).claims()["acr"] == "recovery"
    assert service.get(own)["recording"] and not service.get(theirs)["confirmed"]
    assert audited(service, "learn") == ["recovery"]
    assert thief.recover(code).shows(200, "wrong, or has been used")


@on_sqlite
def test_sign_ins_teach_only_so_much_a_day_and_never_a_replay(app, service, monkeypatch):
    monkeypatch.setattr(headset, "MAX_LEARNED_A_DAY", 1)
    codes, signal = issue_codes(service, "sim-0"), fresh_signal(0)
    first, replayed = app.visit("sim-0"), app.visit("sim-0")
    first.stream(signal)
    first.come_back()
    replayed.stream(signal)
    assert replayed.come_back().recover(codes[0]).claims()["acr"] == "recovery"
    assert audited(service, "learn") == ["eeg"]
    app.visit("sim-0").wear(IMPOSTOR).press("headset").wear(IMPOSTOR).recover(codes[1])
    assert app.visit("sim-0").wear(0).claims()["acr"] == "eeg"
    assert audited(service, "learn") == ["eeg", "recovery"]
    assert recordings(service, "sim-0") <= 3


@on_sqlite
def test_in_a_trial_nothing_blocks_and_a_password_alone_teaches_nothing(service, upstream):
    app = Application(service, upstream, "trial")
    assert app.visit("new").come_back().claims()["acr"] == "trial"
    assert service.call("GET", "/v1/people/new").status_code == 404
    assert app.visit("sim-0").come_back().claims()["acr"] == "trial"
    rejected = app.visit("sim-0").wear(IMPOSTOR)
    assert rejected.shows(200, "You need none to continue. With a code")
    assert rejected.press("continue").claims()["acr"] == "trial"
    assert recordings(service, "sim-0") == 1
    assert app.visit("sim-0").wear(0).claims()["acr"] == "trial"
    assert recordings(service, "sim-0") == 2
    assert service.sql("SELECT id FROM captures WHERE status = 'waiting'") == []

    service.sql("UPDATE people SET failures = 50 WHERE name = 'sim-1'")
    assert app.visit("sim-1").claims()["acr"] == "trial"
    service.ctx.settings.max_captures = 1
    app.visit("sim-2")
    assert app.visit("sim-3").claims()["acr"] == "trial"
    service.sql("UPDATE galleries SET active_model = NULL")
    assert app.visit("sim-0").claims()["acr"] == "trial"


@on_sqlite
def test_a_trial_that_becomes_required_lets_no_one_slip_through(service, upstream):
    app = Application(service, upstream, "trial")
    waiting, coded = app.visit("sim-0"), app.visit("sim-0").come_back()
    assert app.change(mode="required").json()["mode"] == "required"
    assert waiting.come_back().shows(200, "Use the headset")
    assert oauth_error(coded.redeem()) == (400, "invalid_grant")


def test_of_two_first_sign_ins_only_one_enrolls(app, service):
    owner, thief = app.visit("new"), app.visit("new")
    assert owner.wear(NEWCOMER).codes
    assert refusal(thief.stream(fresh_signal(IMPOSTOR, 45))) == (403, "forbidden")
    assert thief.come_back().shows(200, "Recovery code") and not thief.codes
    assert thief.press("headset").brief()["purpose"] == "verify"
    assert recordings(service, "new") == 1


@on_sqlite
def test_whoever_has_enrolled_enrolls_again_only_with_a_code(app, service, upstream):
    [code, *_] = issue_codes(service, "sim-0")
    service.sql("UPDATE galleries SET enroll_seconds = 50")
    assert Application(service, upstream, "trial").visit("sim-0").claims()["acr"] == "trial"
    browser = app.visit("sim-0")
    assert browser.shows(200, "After a recovery code")
    assert "/capture#" not in browser.press("headset").location
    assert browser.come_back().recover(code).shows(200, "Record now")
    assert browser.press("headset").wear(0).claims()["acr"] == "recovery"
    assert app.visit("sim-0").brief()["purpose"] == "verify"


@on_sqlite
def test_whatever_stops_the_headset_a_code_gets_in_and_nothing_else(app, service):
    obstacles = [
        "UPDATE people SET failures = 50 WHERE name = 'sim-0'",
        "UPDATE people SET wrapped_key = x'00' WHERE name = 'sim-1'",
        "UPDATE people SET enrollment_seconds = 0, damaged = 'set aside' WHERE name = 'sim-2'",
        "UPDATE api_keys SET revoked_at = 1 WHERE name != 'admin'",
        "UPDATE galleries SET active_model = NULL",
    ]
    for number, obstacle in enumerate(obstacles):
        assert app.change().json()["warnings"][0].startswith("This model is unproven")
        service.sql(obstacle)
        browser = app.visit(f"sim-{number}")
        assert browser.shows(200, "Codes left: 0."), obstacle
        for choice in ("headset", "continue"):
            assert browser.press(choice).location.endswith(browser.page), obstacle
        [code, *_] = issue_codes(service, f"sim-{number}")
        if "Record now" in browser.recover(code).text:
            browser.press("continue")
        assert browser.claims()["acr"] == "recovery"


@on_sqlite
def test_an_unfit_model_is_refused_when_the_mode_is_set_and_never_opens_the_door(
    app, service, upstream, make_unfit
):
    [code, *_] = issue_codes(service, "sim-0")
    trial = Application(service, upstream, "trial")
    make_unfit()
    assert refusal(trial.change(mode="required")) == (409, "unfit_model")
    assert "Only recovery codes work" in service.get(app.path)["warnings"][0]
    assert app.change(name="Wages", mode="required").status_code == 200
    assert app.visit("sim-0").recover(code).claims()["acr"] == "recovery"

    accepted = trial.visit("sim-1")
    assert accepted.stream(fresh_signal(1)).json()["status"] == "accepted"
    service.sql("UPDATE oidc_clients SET mode = 'required'")
    assert accepted.come_back().shows(200, "cannot be used")


def test_erasure_ends_every_sign_in_code_and_token_of_the_person(app, service):
    codes = issue_codes(service, "sim-0")
    accepted = app.visit("sim-0")
    accepted.stream(fresh_signal(0))
    coded, done = (app.visit("sim-0").come_back().recover(code) for code in codes[:2])
    done.claims()
    never_enrolled = app.visit("new")
    for name in ("sim-0", "new"):
        service.ok("DELETE", f"/v1/people/{name}")
    assert accepted.come_back().shows(403, "ended")
    assert never_enrolled.come_back().shows(403, "ended")
    assert oauth_error(coded.redeem()) == (400, "invalid_grant")
    assert done.userinfo().status_code == 401
    assert service.count("sign_ins") == service.count("recovery_codes") == 0
    assert app.visit("sim-0").brief()["purpose"] == "enroll"


@on_sqlite
def test_the_same_subject_is_the_same_person_only_at_the_same_upstream(app, service, new_upstream):
    def person_of(browser):
        capture = service.get(browser.capture()[0])
        return capture["person"], capture["purpose"]

    [code, *_] = issue_codes(service, "sim-0")
    partner = Application(service, new_upstream())
    theirs = partner.visit("sim-0")
    name, purpose = person_of(theirs)
    assert purpose == "enroll" and name.removesuffix("sim-0") in partner.created["warnings"][0]
    assert "code=" not in theirs.come_back().recover(code).location
    assert person_of(Application(service, app.upstream).visit("sim-0")) == ("sim-0", "verify")

    subjects = [name, "sim-0 ", "SIM-0", "..", "a\nb", "s" * 255, "s" * 254]
    names = {person_of(app.visit(subject))[0] for subject in subjects}
    assert len(names - {name, "sim-0"}) == len(subjects)
    assert refusal(app.change(upstream=partner.upstream.registration())) == (409, "conflict")
    for client in service.get(CLIENTS)["items"]:
        if client["client_id"] != partner.id:
            service.ok("DELETE", f"{CLIENTS}/{client['client_id']}")
    assert person_of(partner.visit("sim-0"))[0] == name


@on_sqlite
def test_one_password_cannot_use_up_the_clients_captures(app, service):
    browser = app.visit("sim-0").come_back()
    for _ in range(headset.MAX_CAPTURES):
        browser.press("headset")
    assert browser.come_back().shows(200, "no more tries")
    for _ in range(headset.MAX_OPEN + 2):
        app.visit("sim-0")
    assert len(service.sql("SELECT id FROM captures WHERE status = 'waiting'")) == headset.MAX_OPEN


@on_sqlite
def test_names_stay_text_on_the_pages(app):
    app.change(name="<img src=x>")
    page = app.visit("sim-0").come_back().response
    assert "&lt;img src=x&gt;" in page.text and "<img" not in page.text
    assert "frame-ancestors 'none'" in page.headers["content-security-policy"]


@on_sqlite
def test_a_failure_under_poor_contact_asks_for_a_refit(app):
    browser, signal = app.visit("sim-1"), fresh_signal(IMPOSTOR)
    signal.samples[0] = 0
    browser.stream(signal)
    assert browser.come_back().shows(200, "no good contact at F3")
    assert "could not confirm" not in browser.text


@on_sqlite
def test_someone_who_left_before_their_codes_gets_them_when_next_recognised(app):
    app.visit("new").stream(fresh_signal(NEWCOMER, 45))
    second = app.visit("new").wear(NEWCOMER)
    assert len(second.codes) == 10
    assert second.press("continue").claims()["acr"] == "eeg"
    assert app.visit("new").wear(NEWCOMER).claims()["acr"] == "eeg"


@on_sqlite
@pytest.mark.parametrize("slip", ["/", "/mistyped"])
def test_a_mistyped_first_client_does_not_let_people_enroll_again(service, upstream, slip):
    mistyped = upstream.registration() | {"issuer": upstream.issuer + slip}
    request = {"name": "first", "redirect_uris": [RETURN], "mode": "trial", "upstream": mistyped}
    first = service.ok("POST", CLIENTS, json=request)
    app = Application(service, upstream)
    app.visit("sim-1")
    service.ok("DELETE", f"{CLIENTS}/{first['client_id']}")
    assert app.visit("sim-0").brief()["purpose"] == "verify"
