"""examples/second_factor, with the key and the settings that docs/application.md gives it."""

import socket
import threading
from contextlib import ExitStack

import numpy as np
import pytest
import uvicorn

from eegauth import Client
from examples.second_factor.eeg import SecondFactor
from examples.second_factor.passwords import hash_password
from examples.second_factor.store import Store
from examples.second_factor.web import create_app
from tests.browser import MARKUP_NAME, Tab
from tests.headsets import Headset, cyton_packets
from tests.live import fresh, trained_gallery
from tests.service import enrollment, http_client

PASSWORD = "correct horse"


class Visitor:
    def __init__(self, tab, origin, store):
        self.tab, self.origin, self.store = tab, origin, store
        self.headset = Headset(tab.page, "cyton")
        tab.origins.append(origin)

    def submit(self, button, name=MARKUP_NAME, password=PASSWORD):
        self.tab.page.goto(self.origin)
        self.tab.fill("Name", name)
        self.tab.fill("Password", password)
        self.tab.press(button)

    def wear_headset(self, person, seconds=40):
        self.tab.press("I agree")
        self.tab.choose_headset("cyton")
        self.played = 0
        self.play(fresh(person, seconds, sfreq=250).samples)

    def play(self, microvolts):
        self.headset.play(cyton_packets(microvolts, first=self.played))
        self.played += microvolts.shape[1]

    def follow(self, link):
        self.tab.page.get_by_role("link", name=link).click()

    def sign_up(self, person):
        """Gives their recovery codes."""
        self.submit("Sign up")
        self.wear_headset(person)
        self.follow("Continue")
        self.tab.shows("Your recovery codes")
        codes = self.tab.page.get_by_role("listitem").all_inner_texts()
        self.follow("Continue")
        return codes

    def use_code(self, code):
        self.tab.fill("Recovery code", code)
        self.tab.press("Use the code")

    def is_signed_in(self):
        return "You are signed in" in self.tab.page.request.get(self.origin).text()


@pytest.fixture
def visit(tab, live_server, trained, tmp_path):
    """Starts the application, and gives someone in front of it."""
    gallery = trained_gallery(live_server)
    with ExitStack() as stack:

        def start(trial=False, watch=False):
            listener = stack.enter_context(socket.create_server(("127.0.0.1", 0)))
            origin = f"http://127.0.0.1:{listener.getsockname()[1]}"
            trained.change_gallery(gallery, return_origins=[origin])
            key = trained.create_key("example", ["verify", "enroll", "erase"])
            client = stack.enter_context(Client(live_server.url, key.key))
            store = Store(tmp_path / "accounts.db")
            eeg = SecondFactor(client, f"{origin}/eeg/done", trial, watch)
            app = create_app(store, eeg, origin)
            server = uvicorn.Server(uvicorn.Config(app, log_config=None, access_log=False))
            thread = threading.Thread(target=server.run, args=([listener],), daemon=True)
            thread.start()
            stack.callback(thread.join)
            stack.callback(setattr, server, "should_exit", True)
            return Visitor(tab, origin, store)

        yield start


def test_an_account_from_sign_up_to_deletion(visit, tab, trained, tmp_path):
    visitor = visit()
    codes = visitor.sign_up(20)
    tab.shows(f"You are signed in as {MARKUP_NAME}.")
    person = visitor.store.find_account(MARKUP_NAME).person
    assert trained.get_person(person).state == "enrolled"
    assert PASSWORD.encode() not in (tmp_path / "accounts.db").read_bytes()
    tab.press("Log out")

    visitor.submit("Log in", password="wrong password")
    tab.shows("The name or the password is wrong.")

    visitor.submit("Log in")
    tab.heading_is("Confirm that it’s you")
    assert not visitor.is_signed_in()
    tab.page.goto(f"{visitor.origin}/eeg/done?status=accepted")
    tab.shows("The headset did not confirm that it is you.")
    visitor.use_code(codes[0])
    tab.press("Log out")

    visitor.submit("Log in")
    visitor.wear_headset(21)
    visitor.follow("Go back")
    tab.shows("The headset did not confirm that it is you.")
    visitor.use_code(codes[0])
    tab.shows("That recovery code is wrong, or has been used.")
    assert not visitor.is_signed_in()
    assert len(trained.get_person(person).recordings) == 1

    tab.press("Try the headset again")
    tab.heading_is("Confirm that it’s you")
    [pending] = tab.page.context.cookies()
    visitor.wear_headset(20)
    tab.shows("You are signed in")
    assert len(trained.get_person(person).recordings) == 2
    with http_client(origin := visitor.origin) as other:
        again = other.get("/eeg/done", headers={"Cookie": f"session={pending['value']}"})
        assert "set-cookie" not in again.headers
        recovered = other.post("/recover", data={"code": codes[1]}, headers={"Origin": origin})
        assert "set-cookie" not in recovered.headers
        assert other.post("/logout", headers={"Origin": tab.server.url}).status_code == 403

    tab.fill("Password", PASSWORD)
    tab.press("Delete my account")
    tab.shows("Your account and your recordings are deleted.")
    assert not visitor.is_signed_in()
    assert list(trained.list_people(search=person)) == []


def test_in_a_trial_the_password_decides_and_each_login_is_measured(visit, tab, trained):
    visitor = visit(trial=True)
    visitor.sign_up(22)
    tab.press("Log out")

    visitor.submit("Log in")
    visitor.wear_headset(23)
    visitor.follow("Go back")
    tab.shows("You are signed in")
    measured = trained.get_gallery(trained_gallery(tab.server)).confirmed_logins
    assert measured["rejected"] >= 1
    trained.erase_person(visitor.store.find_account(MARKUP_NAME).person)


def test_wrong_passwords_are_limited_for_each_name(visit):
    visitor = visit()
    visitor.store.add_account("known", hash_password(PASSWORD))
    with http_client(visitor.origin) as web:

        def notice(name, password):
            form = {"name": name, "password": password}
            answer = web.post("/login", data=form, headers={"Origin": visitor.origin})
            return answer.headers["location"].removeprefix("/?notice=")

        assert {notice("known", "wrong password") for _ in range(5)} == {"wrong"}
        assert notice("known", PASSWORD) == "too_many"
        assert notice("unknown", PASSWORD) == "wrong"


def test_a_watched_login_locks_when_away_and_ends_with_another_wearer(visit, tab, trained):
    visitor = visit(watch=True)
    account = visitor.store.add_account(MARKUP_NAME, hash_password(PASSWORD))
    trained.enroll(account.person, enrollment(24))
    visitor.submit("Log in")
    tab.shows("Afterwards you are watched")
    visitor.wear_headset(24, seconds=20)
    tab.shows("You are being watched")
    with tab.page.context.expect_page() as opened:
        visitor.follow("Continue in a new tab")
    application = Tab(opened.value, tab.server)
    application.page.get_by_role("link", name="Continue").click()
    application.shows("You are signed in")

    visitor.play(np.zeros((8, 25 * 250)))
    application.shows("Locked")
    assert not visitor.is_signed_in()
    visitor.play(fresh(24, 20, sfreq=250).samples)
    application.shows("You are signed in")

    visitor.play(np.zeros((8, 5 * 250)))
    visitor.play(fresh(25, 40, sfreq=250).samples)
    application.shows("You were signed out")
    tab.heading_is("Someone else seems to wear the headset")
    trained.erase_person(account.person)
