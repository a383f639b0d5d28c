"""Sign-in in Chromium, between an application and an upstream provider that others wrote."""

import json
import shutil
import subprocess
from pathlib import Path
from types import SimpleNamespace

import pytest

from tests.browser import Tab
from tests.headsets import Headset, cyton_packets
from tests.live import fresh
from tests.sign_in import CLIENTS, NEWCOMER, recordings
from tests.streaming import IMPOSTOR

PEERS = Path(__file__).parents[4] / ".ci" / "oidc"

pytestmark = [
    pytest.mark.parametrize("settings", ["sqlite"], indirect=True),
    pytest.mark.skipif(
        not (shutil.which("node") and (PEERS / "node_modules").exists()),
        reason="sign-in not tested against other software: run `npm install --prefix .ci/oidc`",
    ),
]


@pytest.fixture
def peers(browser, service):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen(["node", PEERS / "peers.js"], **pipes) as node:
        peers = SimpleNamespace(**json.loads(node.stdout.readline()))
        body = {"name": "Payroll", "mode": "trial", "upstream": peers.upstream}
        body["redirect_uris"] = [f"{peers.application}/return"]
        peers.client = service.ok("POST", CLIENTS, json=body)
        print(json.dumps(peers.client), file=node.stdin, flush=True)
        assert node.stdout.readline() == "ready\n"
        yield peers


@pytest.fixture
def tab(browser, peers):
    with browser.new_context() as context:
        tab = Tab(context.new_page(), SimpleNamespace(url=peers.client["issuer"]))
        tab.origins += [peers.application, peers.upstream["issuer"]]
        yield tab
    assert tab.faults == []


def test_from_a_trial_to_a_required_headset_and_back_in_with_a_code(tab, peers, service):
    headset = Headset(tab.page, "cyton")

    def sign_in(wishes="", name=None):
        tab.page.goto(f"{peers.application}/login?{wishes}")
        if name:
            tab.fill("Name", name)
            tab.press("Log in")

    def wear(number):
        tab.press("I agree")
        tab.choose_headset("cyton")
        headset.play(cyton_packets(fresh(number, 40, sfreq=250).samples))

    def follow(link):
        tab.page.get_by_role("link", name=link).click()

    def told(heading="Signed in"):
        tab.heading_is(heading)
        return json.loads(tab.page.locator("pre").inner_text())

    sign_in(name="ann")
    tab.press("No, thanks")
    answer = told()
    assert answer["claims"]["acr"] == "trial"
    assert answer["userinfo"] == {"sub": "ann", "email": "ann@example.org"}

    service.ok("PATCH", f"{CLIENTS}/{peers.client['client_id']}", json={"mode": "required"})
    sign_in("prompt=none")
    assert told("Not signed in") == {"error": "login_required"}

    # The upstream remembers her, and asks for nothing.
    sign_in()
    wear(NEWCOMER)
    follow("Continue")
    tab.heading_is("Save your recovery codes")
    with tab.page.expect_download() as download:
        follow("Download")
    codes = download.value.path().read_text().split()
    assert codes == tab.page.get_by_role("listitem").all_inner_texts()
    tab.press("Continue")
    assert told()["claims"]["eeg_enrolled"]

    sign_in("prompt=login&max_age=5", name="ann")
    wear(NEWCOMER)
    follow("Continue")
    claims = told()["claims"]
    assert (claims["sub"], claims["email"], claims["acr"]) == ("ann", "ann@example.org", "eeg")

    sign_in()
    wear(IMPOSTOR)
    tab.heading_is("We could not confirm that it’s you")
    tab.press("Try again")
    follow("Use a recovery code")
    tab.fill("Recovery code", "0000-0000")
    tab.press("Use this code")
    tab.shows("That code is wrong")
    tab.fill("Recovery code", codes[0])
    tab.page.keyboard.press("Enter")
    assert told()["claims"]["acr"] == "recovery"
    assert recordings(service, "ann") == 3
