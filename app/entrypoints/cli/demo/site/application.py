"""A stand-in for an application. It speaks plain OpenID Connect, and knows nothing of EEG."""

import asyncio
import secrets
from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any

import httpx
from fastapi import Request, Response
from fastapi.responses import RedirectResponse
from joserfc import jwt
from joserfc.errors import JoseError
from joserfc.jwk import KeySet
from starlette.routing import Route

from app.entrypoints.cli.demo.site.pages import page
from app.entrypoints.cli.demo.site.provider import Provider, pkce_challenge

_COOKIE = "demo_visit"
_NAME = "Demo Notes"


@dataclass
class _Visit:
    """One browser."""

    state: str = ""
    nonce: str = ""
    verifier: str = ""
    claims: dict[str, Any] | None = None
    name: str = ""
    done: set[str] = field(default_factory=set)
    """The steps of the guide that it has been through."""


class Application:
    def __init__(self, issuer: str, admin_key: str, provider: Provider) -> None:
        self._issuer, self._admin_key, self._provider = issuer, admin_key, provider
        self._redirect_uri = f"{issuer}/demo/callback"
        self._client: dict[str, Any] | None = None
        self._registering = asyncio.Lock()
        self._visits: dict[str, _Visit] = defaultdict(_Visit)
        self._known: set[str] = set()

    def routes(self) -> list[Route]:
        return [
            Route("/demo", self._home),
            Route("/demo/", lambda _: RedirectResponse("/demo")),
            Route("/demo/sign-in", self._sign_in),
            Route("/demo/callback", self._callback),
            Route("/demo/sign-out", self._sign_out, methods=["POST"]),
        ]

    async def _home(self, request: Request) -> Response:
        if problem := await self._register():
            return page("problem", 503, problem=problem)
        return page("home", visit=self._visit(request))

    async def _sign_in(self, request: Request) -> Response:
        if self._client is None:
            return RedirectResponse("/demo", 303)
        visitor = request.cookies.get(_COOKIE) or secrets.token_urlsafe()
        visit = self._visits[visitor]
        visit.state, visit.nonce, visit.verifier = (secrets.token_urlsafe() for _ in range(3))
        query = {
            "response_type": "code",
            "scope": "openid profile",
            "client_id": self._client["client_id"],
            "redirect_uri": self._redirect_uri,
            "state": visit.state,
            "nonce": visit.nonce,
            "code_challenge": pkce_challenge(visit.verifier),
            "code_challenge_method": "S256",
        } | ({"login_hint": visit.name} if visit.name else {})
        async with self._http() as http:
            endpoint = (await _discover(http))["authorization_endpoint"]
        response = RedirectResponse(str(httpx.URL(endpoint, params=query)), 303)
        response.set_cookie(_COOKIE, visitor, path="/demo", httponly=True)
        return response

    async def _callback(self, request: Request) -> Response:
        visit, answer = self._visit(request), request.query_params
        if not visit.state or answer.get("state") != visit.state:
            return page("problem", 400, problem="This sign-in is over, or began somewhere else.")
        visit.state = ""
        if "code" not in answer:
            why = answer.get("error_description") or answer.get("error", "")
            return page("problem", problem=f"You were not signed in. {why}")
        try:
            claims = await self._claims(visit, answer["code"])
        except (httpx.HTTPError, JoseError) as error:
            return page("problem", 502, problem=f"The sign-in could not be checked: {error}")
        visit.claims, visit.name = claims, claims["sub"]
        if claims["acr"] == "recovery" or claims["sub"] in self._known:
            visit.done.add(claims["acr"])
        visit.done.add("sign-up")
        self._known.add(claims["sub"])
        return RedirectResponse("/demo", 303)

    async def _sign_out(self, request: Request) -> Response:
        self._visit(request).claims = None
        return RedirectResponse("/demo", 303)

    async def _claims(self, visit: _Visit, code: str) -> dict[str, Any]:
        assert self._client is not None, "a sign-in starts only once it is registered"
        client_id, secret = self._client["client_id"], self._client["client_secret"]
        grant = {"grant_type": "authorization_code", "code": code, "code_verifier": visit.verifier}
        async with self._http() as http:
            endpoints = await _discover(http)
            tokens = await http.post(
                endpoints["token_endpoint"],
                data=grant | {"redirect_uri": self._redirect_uri},
                auth=(client_id, secret),
            )
            keys = KeySet.import_key_set((await http.get(endpoints["jwks_uri"])).json())
        claims = jwt.decode(tokens.raise_for_status().json()["id_token"], keys).claims
        jwt.JWTClaimsRegistry(
            iss={"essential": True, "value": self._issuer},
            aud={"essential": True, "value": client_id},
            nonce={"essential": True, "value": visit.nonce},
            exp={"essential": True},
        ).validate(claims)
        return claims

    async def _register(self) -> str | None:
        """As an admin would, and again if they have deleted it. Says why, if it is refused."""
        route, provider = "/v1/admin/oidc/clients", self._provider
        admin = {"Authorization": f"Bearer {self._admin_key}"}
        async with self._registering, self._http() as http:
            if self._client:
                found = await http.get(f"{route}/{self._client['client_id']}", headers=admin)
                if found.status_code != 404:
                    return None
            upstream = {
                "issuer": provider.issuer,
                "client_id": provider.client_id,
                "client_secret": provider.client_secret,
            }
            wanted = {"name": _NAME, "mode": "required", "redirect_uris": [self._redirect_uri]}
            answer = await http.post(route, headers=admin, json=wanted | {"upstream": upstream})
            if not answer.is_success:
                return f"The application could not be registered. {answer.json()['detail']}"
            self._client = answer.json()
            provider.redirect_uri = answer.json()["upstream_redirect_uri"]
        return None

    def _visit(self, request: Request) -> _Visit:
        return self._visits.get(request.cookies.get(_COOKIE, ""), _Visit())

    def _http(self) -> httpx.AsyncClient:
        return httpx.AsyncClient(base_url=self._issuer, trust_env=False, timeout=30)


async def _discover(http: httpx.AsyncClient) -> Any:
    return (await http.get("/.well-known/openid-configuration")).raise_for_status().json()
