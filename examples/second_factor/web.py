"""The routes. `/login` checks the password, then `/eeg/done` the EEG or `/recover` a code."""

import logging
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any, Literal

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
    "too_many": "There were too many wrong passwords. Try again in a quarter of an hour.",
    "not_passed": "The headset did not confirm that it is you.",
    "wrong_code": "That recovery code is wrong, or has been used.",
    "locked": "There were too many failed attempts. Try again later.",
    "unavailable": "The headset service cannot be used just now.",
    "watch_over": "You were signed out, because the headset no longer shows that it is you.",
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

    def with_cookie(response: Response, token: str) -> Response:
        # Lax, not Strict: the cookie must come along on the way back from the capture page.
        secure = origin.startswith("https:")
        response.set_cookie("session", token, httponly=True, samesite="lax", secure=secure)
        return response

    def sign_in(account: Account, response: Response, watch: str | None = None) -> Response:
        return with_cookie(response, store.open_session(account.person, watch))

    def keep_pending(account: Account, captures: Sequence[str], response: Response) -> Response:
        return with_cookie(response, store.open_pending_login(account.person, captures))

    def ask_for_eeg(account: Account, tried: Sequence[str] = ()) -> Response:
        try:
            # Once an account has enrolled, its password must never be enough to enroll again.
            enrolled = account.enrolled or eeg.has_enrolled(account.person)
            capture = eeg.begin(account.person, "verify" if enrolled else "enroll")
        except ClientError as error:
            return without_eeg(account, tried, _notice_of(error))
        return keep_pending(account, [*tried, capture.id], RedirectResponse(capture.url, 303))

    def without_eeg(account: Account, tried: Sequence[str], notice: str) -> Response:
        if not eeg.trial:
            return keep_pending(account, tried, _home(notice))
        # Rejected ones too, or the gallery's false-reject rate would count only successes.
        eeg.confirm(tried)
        return sign_in(account, _home())

    def password_fault(name: str, password: str) -> str | None:
        if not store.may_try_password(name):
            return "too_many"
        account = store.find_account(name)
        if not matches(password, account.password if account else b""):
            return "wrong"
        store.forget_password_tries(name)
        return None

    def presence_of(account: Account | None, seen: str | None = None) -> str:
        if not account:
            return "over"
        return eeg.presence(account.watch, seen) if account.watch else "present"

    @app.get("/")
    def home(request: Request, token: Token = "", notice: str = "") -> Response:
        account = store.signed_in(token)
        presence = presence_of(account)
        if account and presence == "over":
            store.close_session(token)
            return _home("watch_over")
        pending = store.is_pending(token)
        shown = {"account": account, "presence": presence, "pending": pending}
        return _page(request, notice=_NOTICES.get(notice), **shown)

    @app.get("/presence")
    def wait_for_presence(seen: Literal["present", "away"], token: Token = "") -> str:
        return presence_of(store.signed_in(token), seen)

    @app.post("/signup")
    def sign_up(name: Name, password: Password) -> Response:
        account = store.add_account(name, hash_password(password))
        return ask_for_eeg(account) if account else _home("taken")

    @app.post("/login")
    def log_in(name: Name, password: Password) -> Response:
        fault = password_fault(name, password)
        account = store.find_account(name)
        return ask_for_eeg(account) if account and not fault else _home(fault)

    @app.get("/eeg/done")
    def finish_login(request: Request, token: Token = "") -> Response:
        # The capture is the one that this browser's login opened, never one named in the request.
        if not (pending := store.take_pending_login(token)):
            return _home()
        account, tried = pending
        try:
            capture = eeg.passed(account.person, tried[-1]) if tried else None
            if capture is None:
                return without_eeg(account, tried, "not_passed")
            store.mark_enrolled(account.person)
            codes = eeg.first_recovery_codes(account.person)
        except ClientError as error:
            return without_eeg(account, tried, _notice_of(error))
        eeg.confirm([capture.id])
        response = _page(request, codes=codes) if codes else _home()
        return sign_in(account, response, capture.id if capture.watch else None)

    @app.post("/eeg/again")
    def try_again(token: Token = "") -> Response:
        pending = store.take_pending_login(token)
        return ask_for_eeg(*pending) if pending else _home()

    @app.post("/recover")
    def recover(code: Annotated[str, Form(max_length=64)], token: Token = "") -> Response:
        if not (pending := store.take_pending_login(token)):
            return _home()
        account, tried = pending
        try:
            if not eeg.recovers(account.person, code):
                return keep_pending(account, tried, _home("wrong_code"))
        except ClientError as error:
            return keep_pending(account, tried, _home(_notice_of(error)))
        # The code vouches for the rejected tries: the days that the gallery most needs.
        eeg.confirm(tried)
        return sign_in(account, _home())

    @app.post("/logout")
    def log_out(token: Token = "") -> Response:
        if (account := store.signed_in(token)) and account.watch:
            eeg.stop_watching(account.watch)
        store.close_session(token)
        return _home()

    @app.post("/delete")
    def delete_account(password: Password, token: Token = "") -> Response:
        account = store.signed_in(token)
        if not account or presence_of(account) != "present":
            return _home()
        if fault := password_fault(account.name, password):
            return _home(fault)
        try:
            # The EEG goes first: without the account, nobody would know whose it was.
            eeg.erase(account.person)
        except ClientError as error:
            return _home(_notice_of(error))
        store.delete_account(account.person)
        return _home("deleted")

    return app


def _home(notice: str | None = None) -> Response:
    return RedirectResponse(f"/?notice={notice}" if notice else "/", 303)


def _page(request: Request, **shown: Any) -> Response:
    headers = {"Content-Security-Policy": "frame-ancestors 'none'", "Cache-Control": "no-store"}
    return _templates.TemplateResponse(request, "home.html", shown, headers=headers)


def _notice_of(error: ClientError) -> str:
    _log.warning("eegauth refused: %s", error)
    return "locked" if error.code == "locked" else "unavailable"
