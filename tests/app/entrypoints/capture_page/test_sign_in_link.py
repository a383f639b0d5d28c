import pytest

from tests.sign_in import Application, Upstream


@pytest.mark.parametrize("settings", ["sqlite"], indirect=True)
def test_a_link_is_refused_in_another_browser_under_any_name_of_the_host(service, browser, request):
    upstream = Upstream()
    request.addfinalizer(upstream.stop)
    link = Application(service, upstream).visit("sim-0").location
    with browser.new_context() as context:
        page = context.new_page()
        for url in (link, link.replace("127.0.0.1", "localhost")):
            page.goto(url)
            assert page.locator("h1").inner_text() == "This is not your sign-in"
