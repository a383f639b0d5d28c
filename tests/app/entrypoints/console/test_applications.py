from playwright.sync_api import expect

from tests.browser import MARKUP_NAME

CLIENTS = "/v1/admin/oidc/clients"


def test_an_application_is_registered_required_changed_and_deleted(console, api, trained):
    def stored():
        return api.get(CLIENTS, gallery=trained)["items"]

    console.open("Applications", trained)
    console.press("Register")
    console.fill("Name", MARKUP_NAME)
    console.fill("Redirect addresses", "https://a.example/back http://b.example/back")
    console.fill("Your provider’s issuer", "https://login.example")
    console.fill("Client id there", "eegauth")
    console.fill("Client secret there", "theirs")
    console.press("Register application")
    expect(console.page.get_by_role("dialog").get_by_role("alert")).to_contain_text("https")
    console.fill("Redirect addresses", "https://a.example/back  https://b.example/back")
    console.press("Register application")
    secret = console.field("Client secret").input_value()
    [client] = stored()
    expect(console.field("Redirect address")).to_have_value(client["upstream_redirect_uri"])
    assert (client["name"], len(client["redirect_uris"])) == (MARKUP_NAME, 2)
    console.press("Done")
    console.shows(api.get(f"{CLIENTS}/{client['client_id']}/readiness")["verdict"])

    console.press(f"Require EEG: {MARKUP_NAME}")
    console.press("Require it all the same")
    console.shows("EEG required")
    console.press(f"Edit: {MARKUP_NAME}")
    console.fill("Name", "Wiki")
    console.fill("Client id there", "other")
    console.press("Save")
    console.shows("needs its secret too")
    console.fill("Client secret there", "new")
    console.press("Save")
    console.press("New secret: Wiki")
    console.press("Replace secret")
    assert console.field("Client secret").input_value() not in ("", secret)
    console.press("Done")
    assert [(each["mode"], each["upstream"]["client_id"]) for each in stored()] == [
        ("required", "other")
    ]

    console.press("Delete: Wiki")
    console.press("Delete application")
    console.shows("No application yet")

    console.go("People")
    console.press("sim-0")
    console.press("New recovery codes")
    console.press("Issue codes")
    code = console.field("Recovery codes").get_by_role("listitem").last.inner_text()
    body = {"person": "sim-0", "code": code, "gallery": trained}
    assert api.ok("POST", "/v1/recover", json=body)["accepted"]
