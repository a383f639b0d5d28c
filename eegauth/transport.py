"""Requests to the server: the key, safe retries, and failures as `ClientError`."""

import os
import random
import time
from typing import Any
from urllib.parse import quote

import httpx

from .errors import ClientError

_DEFAULT_URL = "http://127.0.0.1:8000"
_LOOPBACK = ("127.0.0.1", "::1", "localhost")
_CONNECT_SECONDS = 10.0
_FIRST_PAUSE = 0.2
_LONGEST_PAUSE = 10.0
_NEVER_SENT = (httpx.ConnectError, httpx.ConnectTimeout, httpx.PoolTimeout)
_TRANSIENT_STATUSES = (502, 503, 504)


class Transport:
    def __init__(self, url: str, key: str, timeout: float, retries: int) -> None:
        base = _checked_url(url)
        self._address = str(base.copy_with(userinfo=b"")).rstrip("/")
        self._retries = retries
        self._http = httpx.Client(
            base_url=self._address,
            headers={"Authorization": f"Bearer {_checked_key(key)}"},
            timeout=httpx.Timeout(timeout, connect=min(timeout, _CONNECT_SECONDS)),
            # HTTP_PROXY must not see a key that was meant to stay on this machine.
            trust_env=not (base.scheme == "http" and base.host in _LOOPBACK),
        )

    def send(self, method: str, path: str, *, repeatable: bool, **content: Any) -> httpx.Response:
        """`repeatable` says that carrying the request out twice does the same as doing it once."""
        attempt = 0
        while True:
            try:
                response = self._http.request(method, path, **content)
            except httpx.RequestError as error:
                unsent = isinstance(error, _NEVER_SENT)
                if attempt >= self._retries or not (repeatable or unsent):
                    raise self._no_answer(error, unsent) from error
                pause = _backoff(attempt)
            except (ValueError, httpx.InvalidURL) as error:
                raise ClientError("invalid_request", f"This cannot be sent: {error}.") from error
            else:
                if response.is_success:
                    return response
                pause = max(_backoff(attempt), _retry_after(response))
                transient = response.status_code in _TRANSIENT_STATUSES and pause <= _LONGEST_PAUSE
                if attempt >= self._retries or not (repeatable and transient):
                    raise self._refusal(response)
            time.sleep(pause)
            attempt += 1

    def close(self) -> None:
        self._http.close()

    def _no_answer(self, error: httpx.RequestError, unsent: bool) -> ClientError:
        cause = str(error).rstrip(".") or type(error).__name__
        if unsent:
            return ClientError(
                "unreachable",
                f"Cannot reach {self._address}: {cause}. "
                "Start a server with `eegauth serve`, or set EEGAUTH_URL.",
            )
        return ClientError(
            "no_answer",
            f"{self._address} did not answer: {cause}. The request may have been carried out.",
        )

    def _refusal(self, response: httpx.Response) -> ClientError:
        problem, status = json_of(response), response.status_code
        if isinstance(problem, dict) and {"code", "detail"} <= problem.keys():
            code, detail = str(problem.pop("code")), str(problem.pop("detail"))
            return ClientError(code, detail, status, problem)
        return ClientError(
            "unexpected_answer",
            f"{self._address} answered {status} {response.reason_phrase}, and not as eegauth "
            "does. Check EEGAUTH_URL, and any proxy in between.",
            status,
        )


def server_url(given: str | None) -> str:
    return given or os.environ.get("EEGAUTH_URL") or _DEFAULT_URL


def json_of(response: httpx.Response) -> Any:
    """None if the body is not JSON."""
    try:
        return response.json()
    except ValueError:
        return None


def segment(name: str) -> str:
    """A name as one part of a path. Dots too are escaped, or `..` would lead to another route."""
    if not name:
        raise ClientError("invalid_request", "A name or id cannot be empty.")
    try:
        return quote(name, safe="").replace(".", "%2E")
    except UnicodeEncodeError:
        raise ClientError("invalid_request", "A name or id must be valid Unicode text.") from None


def _backoff(attempt: int) -> float:
    # Uneven, so that clients turned away together do not come back together.
    return min(_FIRST_PAUSE * 2 ** min(attempt, 10), _LONGEST_PAUSE) * random.uniform(0.75, 1)


def _retry_after(response: httpx.Response) -> float:
    seconds = response.headers.get("retry-after", "")
    return float(seconds) if seconds.isdecimal() else 0.0


def _checked_url(text: str) -> httpx.URL:
    try:
        url = httpx.URL(text.strip())
        if url.scheme in ("http", "https") and url.host and (url.port or 0) < 2**16:
            return url
    except (httpx.InvalidURL, ValueError):
        pass
    raise ClientError(
        "invalid_request", "The server's URL (EEGAUTH_URL) must look like http://127.0.0.1:8000."
    )


def _checked_key(key: str) -> str:
    key = key.strip()
    if not key:
        raise ClientError(
            "unauthenticated",
            "No API key. Set EEGAUTH_API_KEY; `eegauth serve` shows the first one when it starts.",
        )
    if not (key.isascii() and key.isprintable()):
        raise ClientError("unauthenticated", "The API key holds stray characters. Copy it again.")
    return key
