"""What the application's server calls: discovery, the token endpoint and userinfo."""

import base64
import re
import time
from typing import Any
from urllib.parse import unquote_plus

from app.records.audit import trail as audit
from app.records.sign_in import store
from app.records.sign_in.store import Details
from app.records.sign_in.tables import Mode, OidcClient, Proof, SignIn, Stage
from app.usecases.context import Context
from app.usecases.sign_in import signing
from app.usecases.sign_in.authorization import ACR_VALUES, RESPONSE_MODES, find_client
from app.usecases.sign_in.clients import caller_of
from app.usecases.sign_in.protocol import OAuthError, new_secret, same, sha256

TOKEN_SECONDS = 3600
_VERIFIER = re.compile(r"[A-Za-z0-9._~-]{43,128}")


def discovery(issuer: str) -> dict[str, Any]:
    return {
        "issuer": issuer,
        "authorization_endpoint": f"{issuer}/oidc/authorize",
        "token_endpoint": f"{issuer}/oidc/token",
        "userinfo_endpoint": f"{issuer}/oidc/userinfo",
        "jwks_uri": f"{issuer}/oidc/keys",
        "response_types_supported": ["code"],
        "response_modes_supported": list(RESPONSE_MODES),
        "grant_types_supported": ["authorization_code"],
        "code_challenge_methods_supported": ["S256"],
        "token_endpoint_auth_methods_supported": ["client_secret_basic", "client_secret_post"],
        "id_token_signing_alg_values_supported": [signing.ALGORITHM],
        "subject_types_supported": ["public"],
        "scopes_supported": ["openid", "profile", "email", "address", "phone"],
        "acr_values_supported": list(ACR_VALUES),
        "request_uri_parameter_supported": False,
        "authorization_response_iss_parameter_supported": True,
    }


def exchange(ctx: Context, authorization: str, form: dict[str, str]) -> dict[str, Any]:
    client = _authenticate(ctx, authorization, form)
    if form.get("grant_type") != "authorization_code":
        error = "unsupported_grant_type" if "grant_type" in form else "invalid_request"
        raise OAuthError(error, "grant_type must be authorization_code.")
    if "code" not in form:
        raise OAuthError("invalid_request", "code is missing.")
    access_token = new_secret()
    details, claims = _spend_code(ctx, client, form, access_token)
    return {
        "access_token": access_token,
        "token_type": "Bearer",
        "expires_in": TOKEN_SECONDS,
        "scope": details.scope,
        "id_token": signing.sign(ctx, claims),
    }


def userinfo(ctx: Context, access_token: str) -> dict[str, Any]:
    with ctx.db.read() as session:
        sign_in = store.find(session, SignIn.token_digest == sha256(access_token))
        client = session.get(OidcClient, sign_in.client_id) if sign_in else None
    if sign_in is None or client is None:
        raise OAuthError("invalid_token", "The access token is unknown, revoked or expired.")
    return store.open_details(ctx.vault.cipher(client), sign_in).claims


def sweep_sign_ins(ctx: Context) -> None:
    """Expired sign-ins go, with their claims, and the signing keys take their turns."""
    expired = SignIn.expires_at <= time.time()
    with ctx.db.read() as session:
        is_due = session.query(SignIn.id).filter(expired).first()
    if is_due:
        with ctx.db.write(synced=False) as session:
            store.remove(session, expired)
        ctx.db.scrub_soon()
    signing.rotate_if_due(ctx)


def _authenticate(ctx: Context, authorization: str, form: dict[str, str]) -> OidcClient:
    client_id, secret = form.get("client_id", ""), form.get("client_secret", "")
    scheme, _, encoded = authorization.partition(" ")
    if scheme.lower() == "basic":
        if secret:
            raise OAuthError("invalid_request", "Send the client's secret in one way only.")
        try:
            name, _, secret = map(unquote_plus, base64.b64decode(encoded).decode().partition(":"))
        except ValueError:
            name = ""
        client_id = name if client_id in ("", name) else ""
    client = find_client(ctx, client_id)
    if client is None or not same(client.secret_digest, sha256(secret)):
        raise OAuthError("invalid_client", "The client is unknown, or its secret is wrong.")
    return client


def _spend_code(
    ctx: Context, client: OidcClient, form: dict[str, str], access_token: str
) -> tuple[Details, dict[str, Any]]:
    """Its client has one try. A second one also revokes the access token (RFC 6749, 4.1.2)."""
    its_own = (SignIn.code_digest == sha256(form["code"])) & (SignIn.client_id == client.id)
    with ctx.db.write() as session:
        if (sign_in := store.find(session, its_own, lock=True)) is None:
            raise OAuthError("invalid_grant", "The code is unknown, used or expired.")
        details = store.open_details(ctx.vault.cipher(client), sign_in)
        if (fault := _fault(client, sign_in, details, form)) is None:
            sign_in.stage, sign_in.token_digest = Stage.TOKEN_ISSUED.value, sha256(access_token)
            sign_in.expires_at = time.time() + TOKEN_SECONDS
            return details, _id_claims(sign_in, details)
        session.delete(sign_in)
        audit.record(
            session,
            caller_of(client),
            "redeem_code",
            gallery=client.gallery,
            person=sign_in.person,
            outcome="invalid_grant",
            target=client.id,
        )
    raise OAuthError("invalid_grant", fault)


def _fault(
    client: OidcClient, sign_in: SignIn, details: Details, form: dict[str, str]
) -> str | None:
    verifier = form.get("code_verifier")
    if sign_in.stage != Stage.CODE_ISSUED:
        return "The code has been used."
    if form.get("redirect_uri") != details.redirect_uri:
        return "redirect_uri is not that of the authorization request."
    # A verifier with no challenge means that someone removed the challenge (RFC 9700, 4.8).
    if (verifier or details.code_challenge) and not (
        verifier
        and _VERIFIER.fullmatch(verifier)
        and same(sha256(verifier), details.code_challenge or "")
    ):
        return "code_verifier does not fit the code_challenge."
    if sign_in.acr == "trial" and client.mode == Mode.REQUIRED:
        return "The headset has become required since this code was issued."
    return None


def _id_claims(sign_in: SignIn, details: Details) -> dict[str, Any]:
    now = int(time.time())
    own = {
        "iss": details.issuer,
        "aud": sign_in.client_id,
        "iat": now,
        "exp": now + TOKEN_SECONDS,
        "auth_time": details.auth_time,
        "nonce": details.nonce,
        "acr": sign_in.acr,
        "eeg_enrolled": sign_in.proof == Proof.ENROLLMENT or None,
    }
    return details.claims | {name: value for name, value in own.items() if value is not None}
