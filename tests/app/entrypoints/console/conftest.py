import itertools

import pytest

from tests.browser import Console
from tests.service import Api, http_client, wait_for

_gallery_numbers = itertools.count()


@pytest.fixture
def console(browser, live_server):
    """A fresh tab. The test fails if the page errs, breaks its policy or calls another origin."""
    with browser.new_context() as context:
        console = Console(context.new_page(), live_server)
        yield console
        console.page.unroute_all(behavior="ignoreErrors")
    assert console.faults == []


@pytest.fixture(scope="session")
def api(live_server):
    with http_client(live_server.url) as http:
        yield Api(http, live_server.key)


def new_gallery(api):
    name = f"console-{next(_gallery_numbers)}"
    api.ok("POST", "/v1/admin/galleries", json={"name": name})
    return name


@pytest.fixture
def gallery(api):
    return new_gallery(api)


@pytest.fixture(scope="session")
def trained(api):
    """A gallery of sim-0 to sim-5 with its first model, which withholds scores but from admins."""
    name = new_gallery(api)
    api.ok("PATCH", f"/v1/admin/galleries/{name}", json={"hide_scores": True})
    for number in range(6):
        api.enroll(number, gallery=name)
    wait_for(lambda: any(model["active"] for model in api.models(gallery=name)), 300)
    return name
