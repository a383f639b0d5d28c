"""What the console says of how far a model, or a person's enrollment, can be trusted."""

from playwright.sync_api import expect

from tests.browser import MARKUP_NAME
from tests.service import enrollment, fresh_probe


def amend(console, address, change):
    """Changes the service's real answer, for states that would take a training each to reach."""

    def answer(route):
        response = route.fetch()
        if response.status != 200:
            route.fulfill(response=response)
            return
        document = response.json()
        for item in document.get("items", [document]):
            change(item)
        route.fulfill(json=document)

    console.page.route(address, answer)


def test_a_model_of_one_day_is_unproven_wherever_one_would_rely_on_it(console, api, trained):
    [model] = api.models(gallery=trained)
    console.open("Models", trained)
    console.shows(model["verdict"])
    expect(console.rows("Models")).to_contain_text("Unproven")
    expect(console.fact("False rejects (FRR)")).to_contain_text("Not measured")
    expect(console.fact("Impostors who get in")).to_contain_text("%")

    console.go("Galleries")
    console.shows(model["verdict"])

    console.go("Keys")
    console.press("New key")
    console.fill("Name", "sign-up")
    console.field("Reaches").select_option(trained)
    console.field("Erase").check()
    console.field("New people only").check()
    with console.page.expect_response(lambda response: response.status == 201) as created:
        console.press("Create key")
    key = created.value.json()
    assert (set(key["scopes"]), key["new_people_only"]) == ({"verify", "erase"}, True)
    console.shows(key["warnings"][0])


def test_an_unfit_models_acceptance_is_not_green(console, trained):
    amend(console, "**/v1/verify", lambda answer: answer.update(grade="unfit", verdict="Why."))
    console.open("Try it", trained)
    console.choose_files({"own.edf": fresh_probe(2)})
    console.fill("Person", "sim-2")
    console.press("Verify")
    console.shows("The recording matches sim-2.")
    console.shows("The model is unfit.")
    console.shows("Why.")
    console.shows("False rejects on another day are not measured.")
    expect(console.page.locator(".outcome .good")).to_have_count(0)


def test_a_held_model_says_why_and_names_what_training_found(console, trained):
    def hold(model):
        entry = {"person": MARKUP_NAME, "recording": "0" * 32, "other_person": "sim-1"}
        model.update(active=False, held="It is clearly worse.", easily_matched=["sim-2", "sim-3"])
        model.update(left_out=[entry | {"kind": "wrong_person"}])
        model["validation"].update(frr_basis="sessions", frr=0.12)

    amend(console, "**/v1/admin/models?*", hold)
    console.open("Models", trained)
    expect(console.rows("Models")).to_contain_text("Held")
    console.shows("It is clearly worse.")
    expect(console.field("Left out")).to_contain_text(MARKUP_NAME)
    console.shows("sim-2, sim-3")
    expect(console.fact("False rejects (FRR)")).to_contain_text("12%")


def test_a_person_shows_their_sessions_and_an_addition_that_is_not_theirs(console, api, trained):
    advice = api.enroll(30, session="monday", gallery=trained)["advice"]
    api.enroll(31, enrollment(31, 10), person="sim-30", session="monday", gallery=trained)
    console.open("People", trained)
    console.press("sim-30")
    expect(console.fact("Sessions")).to_have_text("1")
    console.shows(advice)
    expect(console.rows("Recordings").filter(has_text="Does not match")).to_have_count(1)
    console.press("Close")
    console.go("Audit")
    console.shows("The added recording did not match its person")

    console.press("Sign out")
    amend(console, "**/v1/people/sim-30?*", lambda person: person.update(damaged="A key is lost."))
    console.sign_in(api.with_key("enroll", "erase", gallery=trained).key)
    console.go("People")
    console.press("sim-30")
    console.shows("A key is lost.")
    console.press("Erase person")
    console.press("Erase for good")
    console.shows("Erased sim-30.")
