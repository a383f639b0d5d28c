import pytest
from playwright.sync_api import expect

from tests.service import refusal


@pytest.mark.parametrize("path", ["/", "/docs"])
def test_pages_need_no_key_and_allow_only_their_own_origin(api, path):
    response = api.http.get(path)
    assert response.headers["content-type"].startswith("text/html")
    directives = [part.split() for part in response.headers["content-security-policy"].split(";")]
    policy = {name: sources for name, *sources in directives}
    assert policy["default-src"] == policy["frame-ancestors"] == ["'none'"]
    assert policy["script-src"] == policy["style-src"] == policy["connect-src"] == ["'self'"]


@pytest.mark.parametrize("path", ["/nothing", "/console/nothing.js", "/console/%2e%2e/__init__.py"])
def test_unknown_paths_still_give_problem_documents(api, path):
    assert refusal(api.http.get(path)) == (404, "not_found")


def test_the_console_is_not_part_of_the_api_description(api):
    paths = api.get("/openapi.json")["paths"]
    assert [path for path in paths if path == "/" or path.startswith(("/docs", "/console"))] == []


def test_assets_are_revalidated_rather_than_sent_again(api):
    first = api.http.get("/console/js/main.js")
    assert first.headers["cache-control"] == "no-cache"
    again = api.http.get("/console/js/main.js", headers={"If-None-Match": first.headers["etag"]})
    assert again.status_code == 304


def test_the_api_reference_works_offline(console):
    console.page.goto(f"{console.server.url}/docs")
    console.page.get_by_text("/v1/verify", exact=True).click()
    expect(console.button("Try it out")).to_be_visible()


def test_a_policy_violation_would_fail_these_tests(console):
    console.page.goto(console.server.url)
    with console.page.expect_console_message():
        console.page.evaluate("document.body.setAttribute('style', 'color: red')")
    assert "Content Security Policy" in console.faults.pop()
