"""eegauth as a client of the organisation's own provider, which checks the first factor.

Nothing is cached, so a provider's new keys and addresses hold at once. The calls are
asynchronous, so a provider that hangs holds no thread.
"""

import asyncio
import json
import ssl
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from dataclasses import dataclass, field
from functools import cache
from typing import Any
from urllib.parse import quote

import httpx
import orjson
from joserfc import jws, jwt
from joserfc.errors import JoseError
from joserfc.jwk import import_key

from app.platform.logs import log
from app.usecases.sign_in.addresses import is_loopback, secure_url
from app.usecases.sign_in.protocol import OAuthError

CLOCK_SKEW_SECONDS = 60
PATIENCE_SECONDS = 10.0
_MAX_BYTES = 2**19
_MAX_SUBJECT = 255
_MAX_KEYS_TRIED = 10
_PUBLIC_MEMBERS = ("kty", "use", "alg", "n", "e", "crv", "x", "y")
# With HS256, whoever knows the client's secret could sign.
_ALGORITHMS = (
    *(f"{family}{bits}" for family in ("RS", "PS", "ES") for bits in (256, 384, 512)),
    *("EdDSA", "Ed25519"),
)
_ENDPOINTS = ("authorization_endpoint", "token_endpoint", "jwks_uri", "userinfo_endpoint")
_MALFORMED = (JoseError, ValueError, TypeError, KeyError, AttributeError, RecursionError)

Json = dict[str, Any]


@dataclass(frozen=True)
class Registration:
    issuer: str
    client_id: str
    client_secret: str = field(repr=False)
    redirect_uri: str


async def authorization_endpoint(issuer: str) -> str:
    async with _connection(issuer) as http:
        return (await _discover(http, issuer))["authorization_endpoint"]


async def redeem(
    own: Registration, answer: dict[str, str], verifier: str, nonce: str
) -> tuple[Json, Json]:
    """The checked claims of the ID token, and those of the userinfo endpoint."""
    async with _connection(own.issuer) as http:
        metadata = await _discover(http, own.issuer)
        names_itself = metadata.get("authorization_response_iss_parameter_supported")
        if answer.get("iss", None if names_itself else own.issuer) != own.issuer:
            raise refused(own.issuer, "the answer does not name this issuer")
        tokens = await _exchange(http, metadata, own, answer.get("code", ""), verifier)
        keys = await _get(http, own.issuer, metadata["jwks_uri"])
        try:
            claims = _checked(tokens["id_token"], keys["keys"], own, nonce)
        except _MALFORMED as error:
            cause = error if isinstance(error, JoseError) else type(error).__name__
            raise refused(own.issuer, f"its ID token is not valid ({cause})") from None
        return claims, await _userinfo(http, metadata, tokens.get("access_token"), claims)


def refused(issuer: str, cause: str, error: str = "access_denied") -> OAuthError:
    """The cause is for the admin. The browser learns nothing of what this server can reach."""
    fields = {"upstream": issuer, "cause": cause}
    log.warning("A sign-in failed at the upstream provider", extra={"fields": fields})
    fault = (
        "is not available" if error == "temporarily_unavailable" else "did not confirm who it is"
    )
    return OAuthError(error, f"The upstream provider {fault}. The log of eegauth says why.")


def _unavailable(issuer: str, cause: str) -> OAuthError:
    return refused(issuer, cause, "temporarily_unavailable")


@cache
def _tls() -> ssl.SSLContext:
    return httpx.create_ssl_context()


@asynccontextmanager
async def _connection(issuer: str) -> AsyncIterator[httpx.AsyncClient]:
    """It follows no redirect, and reaches this machine through no proxy."""
    headers = {"Accept": "application/json", "Accept-Encoding": "identity"}
    try:
        async with (
            asyncio.timeout(PATIENCE_SECONDS),
            httpx.AsyncClient(
                verify=_tls(), trust_env=not is_loopback(issuer), timeout=None, headers=headers
            ) as http,
        ):
            yield http
    except (httpx.HTTPError, httpx.InvalidURL, TimeoutError, UnicodeError) as error:
        raise _unavailable(issuer, f"{type(error).__name__}: {error}") from None


async def _call(
    http: httpx.AsyncClient, method: str, url: str, **options: Any
) -> tuple[int, Json | None]:
    body = bytearray()
    async with http.stream(method, url, **options) as response:
        async for chunk in response.aiter_raw():
            body += chunk
            if len(body) > _MAX_BYTES:
                raise httpx.ReadError(f"{url} answered with more than {_MAX_BYTES} bytes")
    with suppress(ValueError):
        if isinstance(answer := orjson.loads(body), dict):
            return response.status_code, answer
    return response.status_code, None


async def _get(http: httpx.AsyncClient, issuer: str, url: str) -> Json:
    status, answer = await _call(http, "GET", url)
    if status != 200 or answer is None:
        raise _unavailable(issuer, f"{url} answered {status}, and not with the JSON expected")
    return answer


async def _discover(http: httpx.AsyncClient, issuer: str) -> Json:
    metadata = await _get(http, issuer, f"{issuer.rstrip('/')}/.well-known/openid-configuration")
    if metadata.get("issuer") != issuer:
        raise _unavailable(issuer, f"it calls itself {metadata.get('issuer')!r:.200}")
    for name in _ENDPOINTS:
        if name == "userinfo_endpoint" and not metadata.get(name):
            continue
        try:
            if is_loopback(secure_url(metadata[name])) and not is_loopback(issuer):
                raise ValueError("points at this machine")
        except _MALFORMED as error:
            raise _unavailable(issuer, f"its {name} is missing or unsafe: {error}") from None
    return metadata


async def _exchange(
    http: httpx.AsyncClient, metadata: Json, own: Registration, code: str, verifier: str
) -> Json:
    form = {
        "grant_type": "authorization_code",
        "code": code,
        "redirect_uri": own.redirect_uri,
        "code_verifier": verifier,
    }
    basic = quote(own.client_id, safe=""), quote(own.client_secret, safe="")
    in_form = form | {"client_id": own.client_id, "client_secret": own.client_secret}
    url = metadata["token_endpoint"]
    ways: list[Json] = [{"data": form, "auth": basic}, {"data": in_form}]
    offered = str(metadata.get("token_endpoint_auth_methods_supported"))
    if "client_secret_post" in offered and "client_secret_basic" not in offered:
        ways.reverse()
    # Where both are offered, nothing says which one this client was registered with.
    for way in ways:
        status, tokens = await _call(http, "POST", url, **way)
        if status != 401 and (tokens or {}).get("error") != "invalid_client":
            break
    if status >= 500 or status == 429:
        raise _unavailable(own.issuer, f"its token endpoint answered {status}")
    if status != 200 or tokens is None:
        error = (tokens or {}).get("error")
        raise refused(own.issuer, f"its token endpoint answered {status} {error!r:.60}")
    return tokens


def _checked(id_token: str, keys: list[Json], own: Registration, nonce: str) -> Json:
    """OpenID Connect Core, 3.1.3.7."""
    claims = _signed_claims(id_token, keys)
    jwt.JWTClaimsRegistry(
        leeway=CLOCK_SKEW_SECONDS,
        iss={"essential": True, "value": own.issuer},
        aud={"essential": True, "value": own.client_id},
        sub={"essential": True},
        exp={"essential": True},
        iat={"essential": True},
    ).validate(claims)
    is_only_audience = claims["aud"] in (own.client_id, [own.client_id])
    if claims.get("azp", own.client_id if is_only_audience else None) != own.client_id:
        raise refused(own.issuer, "its ID token was issued to another client")
    if claims.get("nonce") != nonce:
        raise refused(own.issuer, "its ID token is of another sign-in")
    if not 0 < len(claims["sub"]) <= _MAX_SUBJECT:
        raise refused(own.issuer, "its ID token's subject is empty or too long")
    # Refuses what no token of ours could carry: NaN, half a surrogate pair, a vast number.
    return orjson.loads(orjson.dumps(json.loads(json.dumps(claims, allow_nan=False))))


def _signed_claims(id_token: str, keys: list[Json]) -> Json:
    registry = jws.JWSRegistry(algorithms=_ALGORITHMS, strict_check_header=False)
    registry.max_header_length = 2**14  # some providers put a certificate there
    kid = jws.extract_compact(id_token.encode(), registry=registry).headers().get("kid")
    for key in [key for key in keys if kid in (None, key.get("kid"))][:_MAX_KEYS_TRIED]:
        with suppress(*_MALFORMED):
            public = import_key({name: key[name] for name in _PUBLIC_MEMBERS if name in key})
            return jwt.decode(id_token, public, registry=registry).claims
    raise JoseError("no published key has signed it")


async def _userinfo(http: httpx.AsyncClient, metadata: Json, token: object, claims: Json) -> Json:
    if not (metadata.get("userinfo_endpoint") and isinstance(token, str)):
        return {}
    bearer = {"Authorization": f"Bearer {token}"}
    status, profile = await _call(http, "GET", metadata["userinfo_endpoint"], headers=bearer)
    if status >= 500 or status == 429:
        raise _unavailable(claims["iss"], f"its userinfo endpoint answered {status}")
    # Some providers keep that endpoint for certain scopes. The ID token has said who it is.
    if status != 200 or profile is None:
        return {}
    if profile.get("sub") != claims["sub"]:
        raise refused(claims["iss"], "its userinfo is of another subject")
    return profile
