import csv
import zipfile

from playwright.sync_api import expect

from tests.browser import MARKUP_NAME
from tests.service import enrollment, fresh_probe


def test_people_are_paged_and_searched(console, api, gallery):
    for number in range(26):
        api.enroll(number, enrollment(number, 4), person=f"sim-{number:02}", gallery=gallery)
    console.open("People", gallery)
    expect(console.rows("People")).to_have_count(25)
    console.press("Next")
    expect(console.rows("People")).to_contain_text(["sim-25"])
    console.press("Previous")
    expect(console.rows("People")).to_have_count(25)
    console.fill("Search by name", "SIM-1")
    expect(console.rows("People")).to_have_count(10)


def test_a_person_named_in_markup_is_exported_trimmed_and_erased(console, api, gallery):
    for take in range(2):
        content = enrollment(0, 5, take)
        api.enroll(0, content, person=MARKUP_NAME, session="<b>day</b>", gallery=gallery)
    console.open("People", gallery)
    console.press(MARKUP_NAME)
    expect(console.rows("Recordings")).to_contain_text(["<b>day</b>"] * 2)
    assert zipfile.is_zipfile(console.download("Export data"))

    console.rows("Recordings").first.get_by_role("button").click()
    console.press("Delete recording")
    expect(console.rows("Recordings")).to_have_count(1)

    console.press("Erase person")
    console.press("Cancel")
    assert len(api.get("/v1/people", gallery=gallery)["items"]) == 1
    console.press("Erase person")
    console.press("Erase for good")
    console.shows("No one here yet")
    assert api.get("/v1/people", gallery=gallery)["items"] == []


def test_a_locked_person_is_explained_and_unlocked(console, api, trained):
    console.open("Try it", trained)
    console.choose_files({"probe.edf": fresh_probe(5)})
    console.fill("Person", "sim-5")
    for _ in range(5):
        api.verify(5, fresh_probe(0), gallery=trained)
    console.press("Verify")
    console.shows("The next attempt is allowed in")

    console.go("People")
    console.press("sim-5")
    console.shows("After 5 failures")
    console.press("Unlock")
    expect(console.fact("Failures in a row")).to_have_text("0")
    assert api.verify(5, gallery=trained)["accepted"]


def test_a_template_is_reset_to_its_enrollment(console, api, trained):
    def learned():
        recordings = api.get("/v1/people/sim-4", gallery=trained)["recordings"]
        return sum(recording["role"] == "adaptation" for recording in recordings)

    api.ok("PATCH", f"/v1/admin/galleries/{trained}", json={"adapt_templates": True})
    for _ in range(3):
        api.verify(4, gallery=trained)
    api.ok("PATCH", f"/v1/admin/galleries/{trained}", json={"adapt_templates": False})
    assert learned() > 0
    console.open("People", trained)
    console.press("sim-4")
    console.press("Reset template")
    question = console.page.get_by_role("dialog", name="Reset the template?")
    question.get_by_role("button", name="Reset template").click()
    console.shows("The template is reset.")
    expect(console.rows("Recordings")).to_have_count(1)
    expect(console.button("Reset template")).to_have_count(0)
    assert learned() == 0


def test_the_threshold_slider_trades_false_accepts_for_false_rejects(console, trained):
    console.open("Models", trained)
    expect(console.chart("DET curve")).to_be_visible()
    console.field("Try a threshold").press("Home")
    expect(console.fact("False accepts")).to_have_text("100%")
    expect(console.fact("False rejects, simulated")).to_have_text("0%")
    console.field("Try a threshold").press("End")
    expect(console.fact("False accepts")).to_have_text("0%")


def test_a_model_is_retrained_rolled_back_and_deleted(console, api, trained):
    [first] = api.models(gallery=trained)
    console.open("Models", trained)
    console.shows(first["warnings"][0])
    console.press("Retrain")
    console.field("Method").select_option("gmm-map")
    console.fill("Target false-accept rate (%)", "7")
    console.fill("Parameters (optional)", "nonsense=1")
    console.press("Start training")
    expect(console.page.get_by_role("dialog").get_by_role("alert")).to_contain_text("nonsense")

    console.fill("Parameters (optional)", "")
    console.field("Make it active").select_option("always")
    console.press("Start training")
    expect(console.page.get_by_role("progressbar", name="Training")).to_be_visible()
    console.shows("Aimed at 7% false accepts")
    new, _ = api.models(gallery=trained)
    assert (new["active"], new["method"], new["target_far"]) == (True, "gmm-map", 0.07)

    console.press(f"Activate {first['id']}")
    console.press("Activate model")
    console.press(f"Delete {new['id']}")
    console.press("Delete model")
    expect(console.rows("Models")).to_have_count(1)
    assert api.model(first["id"])["active"]


def test_a_failed_run_says_why(console, api, gallery):
    console.open("People", gallery)
    for number in range(6):
        api.enroll(number, gallery=gallery)
    # Long before the trainer's process has started.
    api.ok("DELETE", "/v1/people/sim-0", params={"gallery": gallery})
    console.go("Models")
    expect(console.rows("Models")).to_contain_text("Failed")
    [run] = api.models(gallery=gallery)
    console.shows(run["error"])
    console.press(f"Delete {run['id']}")
    console.press("Delete model")
    console.shows("No model yet")


def test_a_gallery_is_created_given_a_policy_and_erased(console, api):
    route = "/v1/admin/galleries/made-in-console"
    console.open("Galleries")
    console.press("New gallery")
    console.fill("Name", "made-in-console")
    console.fill("Channels (optional)", "tp9, AF7,AF8, TP10")
    console.press("Create gallery")
    expect(console.field("Gallery")).to_have_value("made-in-console")

    console.press("Edit policy of made-in-console")
    console.fill("Target false-accept rate (%)", "0.1")
    console.fill("Most false accepts (%)", "2")
    console.fill("Sites that a capture may return to", "https://a.example https://b.example")
    console.field("Withhold scores").check()
    console.field("Lock out after failures").uncheck()
    console.field("Retrain by itself").uncheck()
    console.fill("Wiring (optional)", "AF7, -, AF8, TP9, TP10")
    console.field("A Muse’s microvolts").select_option("mind-monitor")
    console.press("Save policy")
    console.shows("The policy is saved.")
    console.shows("AF7, -, AF8, TP9, TP10")
    saved = api.get(route)
    assert (saved["auto_retrain"], saved["muse_scale"]) == (False, "mind-monitor")
    assert saved["channels"] == ["TP9", "AF7", "AF8", "TP10"]
    assert (saved["target_far"], saved["hide_scores"], saved["lockout"]) == (0.001, True, False)
    assert saved["max_far"] == 0.02
    assert saved["return_origins"] == ["https://a.example", "https://b.example"]

    console.press("Erase made-in-console")
    console.press("Erase for good")
    console.shows("Type “made-in-console” to erase it.")
    console.fill("Type its name to confirm", "made-in-console")
    console.press("Erase for good")
    expect(console.field("Gallery")).to_have_value("default")
    assert api.call("GET", route).status_code == 404


def test_the_audit_trail_is_filtered_and_exported_with_names_as_text(console, api, gallery):
    api.enroll(0, enrollment(0, 5), person=MARKUP_NAME, gallery=gallery)
    console.open("Audit", gallery)
    console.field("Within").select_option(gallery)
    expect(console.rows("Audit trail")).to_have_count(2)
    console.fill("Action", "enroll")
    expect(console.rows("Audit trail")).to_have_count(1)
    expect(console.rows("Audit trail")).to_contain_text(MARKUP_NAME)

    with console.download("Export CSV").open(encoding="utf-8-sig", newline="") as file:
        [entry] = csv.DictReader(file)
    assert entry["person"] == f"'{MARKUP_NAME}"
