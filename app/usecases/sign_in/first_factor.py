"""The browser comes back from the upstream provider, and we learn who it is."""

import time

from app.records.sign_in.tables import Stage
from app.usecases.sign_in import names, upstream
from app.usecases.sign_in.addresses import callback_url, tag_of
from app.usecases.sign_in.authorization import STEP_SECONDS
from app.usecases.sign_in.protocol import OAuthError, derived
from app.usecases.sign_in.upstream import Json
from app.usecases.sign_in.visit import Visit

# They describe the upstream's token and session, not the person.
_NOT_PASSED_ON = frozenset(
    (
        *("iss", "aud", "azp", "exp", "iat", "nbf", "jti", "nonce", "at_hash", "c_hash", "s_hash"),
        *("acr", "auth_time", "sid", "session_state", "cnf", "events", "sub_jwk"),
        *("_claim_names", "_claim_sources", "eeg_enrolled"),
    )
)
_ERRORS_PASSED_ON = (
    *("access_denied", "login_required", "consent_required", "interaction_required"),
    *("account_selection_required", "invalid_scope", "temporarily_unavailable"),
)
_ROUNDING_SECONDS = 2
_MAX_CLAIMS_BYTES = 2**16


async def ask_upstream(visit: Visit, tag: str, answer: dict[str, str]) -> tuple[Json, Json]:
    client, issuer = visit.client, visit.client.upstream_issuer
    if tag != tag_of(issuer):
        raise upstream.refused(issuer, "the answer came to another upstream's address")
    if "error" in answer or "code" not in answer:
        error = answer.get("error")
        passed_on = error if error in _ERRORS_PASSED_ON else "server_error"
        raise upstream.refused(issuer, f"it answered {error!r:.60}", passed_on)
    secret = visit.ctx.vault.cipher(client).open(client.upstream_secret, client.secret_row)
    own = upstream.Registration(
        issuer,
        client.upstream_client_id,
        secret.decode(),
        callback_url(visit.details.issuer, issuer),
    )
    verifier, nonce = derived(visit.cookie, "verifier"), derived(visit.cookie, "nonce")
    return await upstream.redeem(own, answer, verifier, nonce)


def accept(visit: Visit, token: Json, userinfo: Json) -> None:
    details = visit.details
    if details.expected_subject not in (None, token["sub"]):
        raise OAuthError("login_required", "Someone other than the id_token_hint's has signed in.")
    _note_age(visit, token)
    details.claims = {k: v for k, v in (userinfo | token).items() if k not in _NOT_PASSED_ON}
    if len(repr(details.claims)) > _MAX_CLAIMS_BYTES:
        raise upstream.refused(token["iss"], f"its claims are over {_MAX_CLAIMS_BYTES} bytes")
    with visit.ctx.db.write() as session:
        name = names.person_name(session, visit.client, token["sub"])
    with visit.changing() as (_, sign_in, _):
        sign_in.person, sign_in.stage = name, Stage.SECOND_FACTOR.value
        sign_in.expires_at = time.time() + STEP_SECONDS


def _note_age(visit: Visit, token: Json) -> None:
    """The browser can strip `max_age` and `prompt` on its way, so the token must bear them out."""
    details, began = visit.details, visit.sign_in.created_at
    if token["iat"] < began - upstream.CLOCK_SKEW_SECONDS:
        raise upstream.refused(token["iss"], "its ID token is older than this sign-in")
    age_at_start = float("inf")
    auth_time = token.get("auth_time")
    if isinstance(auth_time, int | float) and 0 < auth_time <= token["iat"] + _ROUNDING_SECONDS:
        details.auth_time = int(auth_time)
        # Each difference is taken on one clock, so the two need not agree.
        age_at_start = (token["iat"] - auth_time) - (time.time() - began) - _ROUNDING_SECONDS
    details.first_factor_is_fresh = age_at_start <= 0
    if details.max_age is not None and age_at_start > details.max_age:
        raise OAuthError(
            "login_required", "The upstream's auth_time is missing, or older than was asked for."
        )
