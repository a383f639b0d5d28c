import pytest

from eegauth import Client
from tests.browser import Tab
from tests.live import new_gallery, trained_gallery


@pytest.fixture
def tab(browser, live_server):
    """The test fails if a page errs, breaks its policy or calls another origin."""
    with browser.new_context() as context:
        tab = Tab(context.new_page(), live_server)
        yield tab
    assert tab.faults == []


@pytest.fixture
def empty_gallery(live_server):
    """A client of a gallery that has no channels yet."""
    with Client(live_server.url, live_server.key, gallery=new_gallery(live_server)) as client:
        yield client


@pytest.fixture
def trained(live_server):
    """A client of sim-0 to sim-5, whose eight sites are not the Cyton's usual ones."""
    with Client(live_server.url, live_server.key, gallery=trained_gallery(live_server)) as client:
        yield client
