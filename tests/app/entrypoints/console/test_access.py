from playwright.sync_api import expect

from tests.browser import MARKUP_NAME
from tests.service import fresh_probe

PAGES = ["Try it", "People", "Models", "Galleries", "Keys", "Audit"]


def navigation(console):
    return console.page.get_by_role("navigation").get_by_role("link")


def test_a_wrong_key_gets_the_servers_explanation(console, api):
    console.sign_in("wrong")
    problem = api.http.get("/v1/key", headers={"Authorization": "Bearer wrong"}).json()
    console.shows(problem["detail"])


def test_the_key_survives_a_reload_but_not_signing_out(console):
    console.open("Keys")
    console.page.reload()
    expect(console.rows("Keys").first).to_be_visible()
    assert console.page.context.storage_state() == {"cookies": [], "origins": []}

    console.press("Sign out")
    expect(console.field("API key")).to_be_focused()
    assert console.page.evaluate("sessionStorage.length") == 0


def test_a_login_key_sees_only_verification_and_no_score(console, api, trained):
    console.sign_in(api.with_key("verify", gallery=trained).key)
    expect(navigation(console)).to_have_text(["Try it"])
    expect(console.field("Gallery")).to_have_value(trained)
    console.choose_files({"probe.edf": fresh_probe(1)})
    console.fill("Person", "sim-1")
    console.press("Verify")
    console.shows("Accepted")
    expect(console.fact("Score")).to_have_text("Withheld")
    expect(console.page.get_by_role("radio")).to_have_count(0)


def test_an_enrolling_key_names_its_gallery_and_cannot_erase(console, api, trained):
    console.sign_in(api.with_key("enroll").key)
    expect(navigation(console)).to_have_text(["Try it", "People"])
    console.fill("Gallery", trained)
    console.field("Gallery").press("Enter")
    console.go("People")
    console.press("sim-0")
    expect(console.rows("Recordings")).to_have_count(1)
    expect(console.button("Erase person")).to_have_count(0)


def test_a_key_that_only_erases_is_told_so(console, api):
    console.sign_in(api.with_key("erase").key)
    console.shows("This key can only erase people.")


def test_a_new_key_is_shown_once_works_and_can_be_revoked(console, api):
    console.open("Keys")
    console.press("New key")
    console.fill("Name", MARKUP_NAME)
    console.field("Identify").check()
    console.press("Create key")
    secret = console.field("Secret").input_value()
    headers = {"Authorization": f"Bearer {secret}"}
    assert set(api.http.get("/v1/key", headers=headers).json()["scopes"]) == {"verify", "identify"}
    console.press("Done")
    expect(console.field("Secret")).to_have_count(0)

    console.press(f"Revoke {MARKUP_NAME}")
    console.press("Revoke key")
    expect(console.rows("Keys").filter(has_text=MARKUP_NAME)).to_contain_text("Revoked")
    assert api.http.get("/v1/key", headers=headers).status_code == 401


def test_a_key_revoked_meanwhile_leads_back_to_signing_in(console, api):
    other = api.with_key("enroll")
    console.sign_in(other.key)
    expect(navigation(console)).to_have_count(2)
    api.ok("DELETE", f"/v1/admin/keys/{other.get('/v1/key')['id']}")
    navigation(console).last.click()
    console.shows("Unauthenticated")
    expect(console.field("API key")).to_be_visible()


def test_the_keyboard_alone_signs_in_navigates_and_leaves_a_dialog(console):
    keyboard = console.page.keyboard
    console.page.goto(console.server.url)
    expect(console.field("API key")).to_be_focused()
    keyboard.type(console.server.key)
    keyboard.press("Enter")
    navigation(console).filter(has_text="Keys").press("Enter")
    expect(console.page.get_by_role("main")).to_be_focused()
    keyboard.press("Tab")
    keyboard.press("Enter")
    expect(console.field("Name")).to_be_focused()
    keyboard.press("Escape")
    expect(console.button("New key")).to_be_focused()


def test_every_page_fits_a_phone(console, trained):
    console.page.set_viewport_size({"width": 360, "height": 740})
    console.open("Try it", trained)
    console.choose_files({f"{'long' * 30}.edf": fresh_probe(0)})
    expect(console.chart("Traces")).to_be_visible()
    for title in PAGES:
        console.go(title)
        assert console.page.evaluate("document.documentElement.scrollWidth") == 360, title
