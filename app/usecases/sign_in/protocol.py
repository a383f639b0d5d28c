"""What the steps of the protocol share: its errors, its parameters and its secrets."""

import hashlib
import hmac
import secrets
from collections.abc import Iterable
from dataclasses import dataclass

from joserfc.util import urlsafe_b64encode

from app.records.sign_in.store import Details

Parameters = Iterable[tuple[str, str]]

_MAX_PARAMETER = 4096


class OAuthError(Exception):
    """A refusal for the application, with an `error` of RFC 6749 or OpenID Connect Core."""

    def __init__(self, error: str, description: str) -> None:
        super().__init__(description)
        self.fields = {"error": error, "error_description": description}


@dataclass(frozen=True)
class Answer:
    """What the browser takes back to the application. It ends the sign-in."""

    redirect_uri: str
    form_post: bool
    fields: dict[str, str]


def single_values(parameters: Parameters) -> dict[str, str]:
    """An empty parameter counts as left out, and none may come twice (RFC 6749, 3.1)."""
    given = [(name, value) for name, value in parameters if value]
    if len(values := dict(given)) < len(given):
        raise OAuthError("invalid_request", "A parameter is given twice.")
    if any(len(value) > _MAX_PARAMETER or "\0" in value for value in values.values()):
        raise OAuthError("invalid_request", "A parameter is too long, or is not text.")
    return values


def back_to_application(details: Details, **fields: str) -> Answer:
    state = {"state": details.state} if details.state else {}
    return Answer(details.redirect_uri, details.form_post, fields | state | {"iss": details.issuer})


def new_secret() -> str:
    return secrets.token_urlsafe(32)


def sha256(text: str) -> str:
    """In base64url: what is stored of a random secret, and the challenge of a PKCE verifier."""
    return urlsafe_b64encode(hashlib.sha256(text.encode()).digest()).decode()


def derived(secret: str, purpose: str) -> str:
    """A value that only the holder of the browser's cookie can have. It need not be stored."""
    return urlsafe_b64encode(hmac.digest(secret.encode(), purpose.encode(), "sha256")).decode()


def same(one: str, other: str) -> bool:
    return hmac.compare_digest(one.encode(), other.encode())
