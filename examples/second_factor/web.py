"""The routes. A login is two requests: `/login` checks the password, and `/eeg/done` the EEG."""

import logging
from pathlib import Path
from typing import Annotated

from fastapi import Cookie, Depends, FastAPI, Form, HTTPException, Request
from fastapi.responses import RedirectResponse, Response
from fastapi.templating import Jinja2Templates

from eegauth import ClientError

from .eeg import SecondFactor
from .passwords import hash_password, matches
from .store import Account, Store

Name = Annotated[str, Form(min_length=1, max_length=64)]
Password = Annotated[str, Form(min_length=8, max_length=256)]
Token = Annotated[str, Cookie(alias="session")]

# Addresses carry a notice's key, never its text, so that no link can put words on our page.
_NOTICES = {
    "taken": "That name is taken.",
    "wrong": "The name or the password is wrong.",
    "not_passed": "The headset did not confirm that it is you. Log in to try again.",
    "locked": "There were too many failed attempts. Try again later.",
    "unavailable": "The headset service cannot be used just now. Try again later.",
    "deleted": "Your account and your recordings are deleted.",
}
_log = logging.getLogger(__name__)
_templates = Jinja2Templates(Path(__file__).with_name("templates"))


def create_app(store: Store, eeg: SecondFactor, origin: str) -> FastAPI:
    """`origin` is where browsers reach this application, such as https://app.example.org."""

    def refuse_forms_of_other_sites(request: Request) -> None:
        if request.method == "POST" and request.headers.get("origin") != origin:
            raise HTTPException(403, f"Open this application at {origin}.")

    app = FastAPI(openapi_url=None, dependencies=[Depends(refuse_forms_of_other_sites)])

    def go(url: str, token: str) -> Response:
        response = RedirectResponse(url, 303)
        # Lax, not Strict: the cookie must come along on the way back from the capture page.
        secure = origin.startswith("https:")
        response.set_cookie("session", token, httponly=True, samesite="lax", secure=secure)
        return response

    def sign_in(person: str) -> Response:
        return go("/", store.open_session(person))

    def ask_for_eeg(account: Account) -> Response:
        try:
            # Once an account has enrolled, its password must never be enough to enroll again.
            enrolled = account.enrolled or eeg.has_enrolled(account.person)
            capture = eeg.begin(account.person, "verify" if enrolled else "enroll")
        except ClientError as error:
            return without_eeg(account.person, error)
        return go(capture.url, store.open_session(account.person, capture.id))

    def without_eeg(person: str, error: ClientError) -> Response:
        _log.warning("No EEG for this login: %s", error)
        if eeg.trial:
            return sign_in(person)
        return _home("locked" if error.code == "locked" else "unavailable")

    @app.get("/")
    def home(request: Request, token: Token = "", notice: str = "") -> Response:
        shown = {"account": store.signed_in(token), "notice": _NOTICES.get(notice)}
        headers = {"Content-Security-Policy": "frame-ancestors 'none'", "Cache-Control": "no-store"}
        return _templates.TemplateResponse(request, "home.html", shown, headers=headers)

    @app.post("/signup")
    def sign_up(name: Name, password: Password) -> Response:
        account = store.add_account(name, hash_password(password))
        return ask_for_eeg(account) if account else _home("taken")

    @app.post("/login")
    def log_in(name: Name, password: Password) -> Response:
        account = store.find_account(name)
        if not matches(password, account.password if account else b"") or not account:
            return _home("wrong")
        return ask_for_eeg(account)

    @app.get("/eeg/done")
    def finish_login(token: Token = "") -> Response:
        # The capture is the one that this browser's login opened, never one named in the request.
        if not (pending := store.take_pending_login(token)):
            return _home()
        person, capture_id = pending
        try:
            passed = eeg.passed(person, capture_id)
        except ClientError as error:
            return without_eeg(person, error)
        if passed:
            store.mark_enrolled(person)
        return sign_in(person) if passed or eeg.trial else _home("not_passed")

    @app.post("/logout")
    def log_out(token: Token = "") -> Response:
        store.close_session(token)
        return _home()

    @app.post("/delete")
    def delete_account(password: Password, token: Token = "") -> Response:
        account = store.signed_in(token)
        if not account or not matches(password, account.password):
            return _home("wrong")
        try:
            # The EEG goes first: without the account, nobody would know whose it was.
            eeg.erase(account.person)
        except ClientError as error:
            _log.warning("An account's EEG was not erased: %s", error)
            return _home("unavailable")
        store.delete_account(account.person)
        return _home("deleted")

    return app


def _home(notice: str | None = None) -> Response:
    return RedirectResponse(f"/?notice={notice}" if notice else "/", 303)
