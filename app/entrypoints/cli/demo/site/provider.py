"""A stand-in for an organisation's own OpenID Connect provider. It keeps its accounts in memory."""

import base64
import hashlib
import re
import secrets
import time
from dataclasses import dataclass
from typing import Any
from urllib.parse import urlencode

from fastapi import Request, Response
from fastapi.responses import JSONResponse, RedirectResponse
from joserfc import jwt
from joserfc.jwk import ECKey, KeySet
from starlette.routing import Route

from app.entrypoints.cli.demo.site.headset import FIRST_WEARER, WEARER_COOKIE
from app.entrypoints.cli.demo.site.pages import page

_NAME = re.compile(r"\w[\w.@-]{0,39}")
_TOKEN_SECONDS = 300
_STRAY = "This page is only for a sign-in. Start one from the application."


@dataclass(frozen=True)
class _Account:
    password_digest: bytes
    wearer: int


def pkce_challenge(verifier: str) -> str:
    digest = hashlib.sha256(verifier.encode()).digest()
    return base64.urlsafe_b64encode(digest).rstrip(b"=").decode()


class Provider:
    """Its one client is eegauth. It asks for the password at every sign-in."""

    client_id = "eegauth"

    def __init__(self, issuer: str) -> None:
        self.issuer = issuer
        self.client_secret = secrets.token_urlsafe()
        self.redirect_uri: str | None = None
        self._key = ECKey.generate_key("P-256", auto_kid=True)
        self._salt = secrets.token_bytes()
        self._accounts: dict[str, _Account] = {}
        self._codes: dict[str, tuple[str | None, dict[str, Any]]] = {}

    def routes(self) -> list[Route]:
        discovery = {
            "issuer": self.issuer,
            "authorization_endpoint": f"{self.issuer}/authorize",
            "token_endpoint": f"{self.issuer}/token",
            "jwks_uri": f"{self.issuer}/keys",
            "response_types_supported": ["code"],
            "subject_types_supported": ["public"],
            "id_token_signing_alg_values_supported": ["ES256"],
            "token_endpoint_auth_methods_supported": ["client_secret_basic"],
            "code_challenge_methods_supported": ["S256"],
        }
        keys = KeySet([self._key]).as_dict(private=False)
        return [
            Route(
                "/demo/provider/.well-known/openid-configuration", lambda _: JSONResponse(discovery)
            ),
            Route("/demo/provider/keys", lambda _: JSONResponse(keys)),
            Route("/demo/provider/authorize", self._authorize, methods=["GET", "POST"]),
            Route("/demo/provider/token", self._token, methods=["POST"]),
        ]

    async def _authorize(self, request: Request) -> Response:
        asked = request.query_params
        if not self.redirect_uri or asked.get("redirect_uri") != self.redirect_uri:
            return page("problem", 400, problem=_STRAY)
        if request.method != "POST":
            return page("password", name=asked.get("login_hint", ""), is_new=not self._accounts)
        async with request.form(max_files=0) as form:
            name, password = (str(form.get(field, "")) for field in ("name", "password"))
            is_new = form.get("action") == "sign-up"
        name = name.strip()
        if problem := self._check(name, password, is_new):
            return page("password", name=name, is_new=is_new, problem=problem)
        code, now = secrets.token_urlsafe(), int(time.time())
        claims = {"iss": self.issuer, "aud": self.client_id, "sub": name, "name": name}
        times = {"auth_time": now, "iat": now, "exp": now + _TOKEN_SECONDS}
        nonce = {"nonce": asked.get("nonce")}
        self._codes[code] = asked.get("code_challenge"), claims | times | nonce
        answer = urlencode({"code": code, "state": asked.get("state", ""), "iss": self.issuer})
        response = RedirectResponse(f"{self.redirect_uri}?{answer}", 303)
        wearer = str(self._accounts[name].wearer)
        response.set_cookie(WEARER_COOKIE, wearer, path="/demo", httponly=True)
        return response

    def _check(self, name: str, password: str, is_new: bool) -> str | None:
        """Signs up or logs in, and says what is wrong if that fails."""
        digest = hashlib.pbkdf2_hmac("sha256", password.encode(), self._salt, 20_000)
        if not is_new:
            known = self._accounts.get(name)
            is_right = known and secrets.compare_digest(known.password_digest, digest)
            return (
                None if is_right else "The name or the password is wrong. Sign up if you are new."
            )
        if not (_NAME.fullmatch(name) and password):
            return "Choose a name of up to 40 letters and digits, and any password."
        # The tour has enrolled sim-01 and others.
        if name in self._accounts or name.startswith("sim-"):
            return "That name is taken."
        self._accounts[name] = _Account(digest, FIRST_WEARER + len(self._accounts))
        return None

    async def _token(self, request: Request) -> Response:
        basic = base64.b64encode(f"{self.client_id}:{self.client_secret}".encode())
        given = request.headers.get("authorization", "").encode()
        if not secrets.compare_digest(given, b"Basic " + basic):
            return JSONResponse({"error": "invalid_client"}, 401)
        async with request.form(max_files=0) as form:
            challenge, claims = self._codes.pop(str(form.get("code")), (None, {}))
            if challenge != pkce_challenge(str(form.get("code_verifier"))):
                return JSONResponse({"error": "invalid_grant"}, 400)
        token = jwt.encode({"alg": "ES256", "kid": self._key.kid}, claims, self._key)
        return JSONResponse(
            {"id_token": token, "access_token": secrets.token_urlsafe(), "token_type": "Bearer"}
        )
