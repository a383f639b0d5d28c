from urllib.parse import urlencode

import pytest

from tests.sign_in import Application, Browser, Upstream

pytestmark = pytest.mark.parametrize("settings", ["sqlite"], indirect=True)


@pytest.fixture
def upstream():
    upstream = Upstream()
    yield upstream
    upstream.stop()


def test_a_link_is_refused_in_another_browser_under_any_name_of_the_host(
    service, browser, upstream
):
    link = Application(service, upstream).visit("sim-0").location
    with browser.new_context() as context:
        page = context.new_page()
        for url in (link, link.replace("127.0.0.1", "localhost")):
            page.goto(url)
            assert page.locator("h1").inner_text() == "This is not your sign-in"


def test_an_application_that_asks_for_form_post_is_posted_its_code(service, browser, upstream):
    back = f"{upstream.issuer}/return?from=eeg"
    app = Application(service, upstream, "trial", redirect_uris=[back])
    visitor = Browser(app)
    asked = visitor.request(redirect_uri=back, response_mode="form_post", state='"><b>&é')
    with browser.new_context() as context:
        page = context.new_page()
        page.goto(f"{app.created['issuer']}/oidc/authorize?{urlencode(asked)}")
        page.goto(upstream.log_in(page.url, "ann"))
        with page.expect_request(back) as posted:
            page.get_by_role("button", name="No, thanks").click()
        answer = posted.value.post_data_json
    assert (answer["state"], answer["iss"]) == (asked["state"], app.created["issuer"])
    form = {"grant_type": "authorization_code", "code": answer["code"], "redirect_uri": back}
    form["code_verifier"] = visitor.verifier
    assert service.http.post("/oidc/token", data=form, auth=(app.id, app.secret)).is_success
