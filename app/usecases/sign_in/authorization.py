"""An application's authorization request: checked, stored, and passed on to the upstream."""

import re
import secrets
import time
from dataclasses import dataclass

import orjson
from joserfc import jws
from joserfc.errors import JoseError

from app.records.sign_in import store
from app.records.sign_in.store import Details
from app.records.sign_in.tables import OidcClient, SignIn, Stage
from app.usecases.context import Context
from app.usecases.sign_in.addresses import callback_url, with_query
from app.usecases.sign_in.protocol import (
    OAuthError,
    Parameters,
    derived,
    new_secret,
    sha256,
    single_values,
)
from core.common.errors import InvalidRequest

ACR_VALUES = ("eeg", "recovery", "trial")
RESPONSE_MODES = ("query", "form_post")
STEP_SECONDS = 1800
"""For the first factor, and as long again for the second. Kept signal must outlast it."""

_PROMPTS = ("login", "consent", "select_account")
_HINTS = ("login_hint", "ui_locales", "display", "domain_hint")
_SCOPE = re.compile(r"[ !#-\[\]-~]+")


@dataclass(frozen=True)
class Started:
    id: str
    cookie: str
    url: str


def identify(ctx: Context, parameters: Parameters, issuer: str) -> tuple[OidcClient, Details]:
    """Until the client and its address are known, no error may be sent there."""
    client_id, redirect_uri, state, mode = (
        [value for name, value in parameters if name == wanted and value]
        for wanted in ("client_id", "redirect_uri", "state", "response_mode")
    )
    client = find_client(ctx, client_id[0]) if len(client_id) == 1 else None
    if client is None:
        raise InvalidRequest("The application that sent you here is not registered (client_id).")
    if len(redirect_uri) != 1 or redirect_uri[0] not in client.redirect_uris:
        raise InvalidRequest(
            "The application that sent you here gave a return address that is not registered for "
            "it (redirect_uri)."
        )
    details = Details(issuer, client.upstream_issuer, redirect_uri[0], next(iter(state), None))
    details.form_post = mode == ["form_post"]
    return client, details


def find_client(ctx: Context, client_id: str) -> OidcClient | None:
    with ctx.db.read() as session:
        return session.get(OidcClient, client_id) if client_id.isalnum() else None


def read_request(client: OidcClient, details: Details, parameters: Parameters) -> dict[str, object]:
    """Completes the details. Returns what the upstream is asked for in the application's name."""
    given = single_values(parameters)
    _require_code_flow(given)
    details.nonce, details.code_challenge = given.get("nonce"), _challenge(client, given)
    details.scope = _scope(given.get("scope", ""))
    prompts = given.get("prompt", "").split()
    details.max_age = _max_age(given.get("max_age"), prompts)
    details.expected_subject = _subject_of(given.get("id_token_hint"))
    if "none" in prompts:
        if len(prompts) > 1:
            raise OAuthError("invalid_request", "prompt=none goes with no other prompt.")
        raise OAuthError("login_required", "Every sign-in here shows a page: ask without prompt.")
    theirs = [value for value in given.get("acr_values", "").split() if value not in ACR_VALUES]
    return {
        **{name: given.get(name) for name in _HINTS},
        "scope": details.scope,
        "prompt": " ".join(prompt for prompt in prompts if prompt in _PROMPTS) or None,
        "max_age": details.max_age,
        "acr_values": " ".join(theirs) or None,
    }


def start(
    ctx: Context, client: OidcClient, details: Details, endpoint: str, asked: dict[str, object]
) -> Started:
    cookie, now = new_secret(), time.time()
    sign_in = SignIn(
        id=secrets.token_hex(16),
        client_id=client.id,
        browser_digest=sha256(cookie),
        stage=Stage.FIRST_FACTOR.value,
        captures=[],
        created_at=now,
        expires_at=now + STEP_SECONDS,
    )
    store.seal_details(ctx.vault.cipher(client), sign_in, details)
    url = with_query(
        endpoint,
        **asked,
        response_type="code",
        client_id=client.upstream_client_id,
        redirect_uri=callback_url(details.issuer, client.upstream_issuer),
        state=sign_in.id,
        nonce=derived(cookie, "nonce"),
        code_challenge=sha256(derived(cookie, "verifier")),
        code_challenge_method="S256",
    )
    started = Started(sign_in.id, cookie, url)
    with ctx.db.write(synced=False) as session:
        # It may have been deleted while the upstream was asked.
        if not session.get(
            OidcClient, client.id, with_for_update={"read": True, "key_share": True}
        ):
            raise OAuthError("unauthorized_client", "This client is no longer registered.")
        store.add(session, sign_in)
    return started


def _require_code_flow(given: dict[str, str]) -> None:
    for name in ("request", "request_uri", "registration"):
        if name in given:
            raise OAuthError(f"{name}_not_supported", "Send the parameters in the query.")
    if given.get("response_type") != "code":
        error = "unsupported_response_type" if "response_type" in given else "invalid_request"
        raise OAuthError(error, "response_type must be code.")
    if given.get("response_mode", "query") not in RESPONSE_MODES:
        raise OAuthError("invalid_request", "response_mode must be query or form_post.")


def _challenge(client: OidcClient, given: dict[str, str]) -> str | None:
    challenge, method = given.get("code_challenge"), given.get("code_challenge_method")
    if not (challenge or method or client.require_pkce):
        if "nonce" not in given:
            raise OAuthError("invalid_request", "Send a code_challenge, or at least a nonce.")
        return None
    if method != "S256" or not re.fullmatch(r"[A-Za-z0-9_-]{43}", challenge or ""):
        raise OAuthError(
            "invalid_request", "Use PKCE: a code_challenge, with code_challenge_method=S256."
        )
    return challenge


def _scope(scope: str) -> str:
    if not _SCOPE.fullmatch(scope) or "openid" not in scope.split():
        raise OAuthError("invalid_scope", "scope must include openid.")
    # A refresh token would be a way past the headset.
    return " ".join(each for each in dict.fromkeys(scope.split()) if each != "offline_access")


def _subject_of(hint: str | None) -> str | None:
    """Its signature is not checked: the key may be retired, and a hint can only keep people out."""
    try:
        return hint and str(orjson.loads(jws.extract_compact(hint.encode()).payload)["sub"])
    except (JoseError, ValueError, TypeError, KeyError, RecursionError):
        raise OAuthError("invalid_request", "id_token_hint is not an ID token.") from None


def _max_age(given: str | None, prompts: list[str]) -> int | None:
    if given is not None and not re.fullmatch(r"[0-9]{1,10}", given):
        raise OAuthError("invalid_request", "max_age must be a whole number of seconds.")
    # It makes the upstream state `auth_time`, by which we know that it did ask again.
    if "login" in prompts:
        return 0
    return None if given is None else int(given)
