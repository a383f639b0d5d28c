"""The public routes of the provider. Discovery describes them, so OpenAPI does not."""

from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import asynccontextmanager
from functools import wraps
from typing import Any, TypeVar
from urllib.parse import parse_qsl

from anyio import CapacityLimiter, to_thread
from fastapi import APIRouter, FastAPI, Request, Response
from fastapi.responses import FileResponse, JSONResponse

from app.entrypoints.web.sign_in import cookies, pages
from app.platform.db.engine import UNREACHABLE
from app.records.sign_in.tables import Stage
from app.usecases.sign_in import authorization, first_factor, flow, signing, tokens, upstream
from app.usecases.sign_in.addresses import own_issuer, page_url
from app.usecases.sign_in.protocol import Answer, OAuthError, back_to_application, single_values
from app.usecases.sign_in.visit import Redirect, Superseded, Visit, load
from core.common.errors import EegAuthError, InvalidRequest

Result = TypeVar("Result")
Endpoint = Callable[[Request], Awaitable[Response]]

_FORM = "application/x-www-form-urlencoded"
_CHALLENGES = {
    "invalid_client": 'Basic realm="eegauth"',
    "invalid_token": 'Bearer error="invalid_token"',
}


@asynccontextmanager
async def _with_own_threads(app: FastAPI) -> AsyncIterator[None]:
    """Anyone can call these routes, so they must not hold up those that take a key."""
    app.state.sign_in_threads = CapacityLimiter(2)
    yield


router = APIRouter(include_in_schema=False, lifespan=_with_own_threads)


def _for_browsers(endpoint: Endpoint) -> Endpoint:
    """Refusals become pages."""

    @wraps(endpoint)
    async def answer(request: Request) -> Response:
        try:
            return await endpoint(request)
        except Superseded:
            sign_in_id = request.path_params.get("id") or request.query_params["state"]
            return pages.redirect(page_url(_issuer(request), sign_in_id))
        except (EegAuthError, OAuthError, *UNREACHABLE) as error:
            return pages.refusal(request, error)

    return answer


def _for_applications(endpoint: Endpoint) -> Endpoint:
    """Refusals take the form of RFC 6749, 5.2."""

    @wraps(endpoint)
    async def answer(request: Request) -> Response:
        try:
            return await endpoint(request)
        except OAuthError as error:
            if challenge := _CHALLENGES.get(error.fields["error"]):
                return JSONResponse(error.fields, 401, {"WWW-Authenticate": challenge})
            return JSONResponse(error.fields, 400)

    return answer


@router.get("/.well-known/openid-configuration")
async def discovery(request: Request) -> Response:
    return JSONResponse(tokens.discovery(_issuer(request)))


@router.get("/oidc/pages.css")
async def style_sheet() -> Response:
    return FileResponse(pages.STYLE_SHEET, headers={"Cache-Control": "no-cache"})


@router.get("/oidc/keys")
async def published_keys(request: Request) -> Response:
    return JSONResponse(await _run(request, signing.published, request.app.state.context))


@router.api_route("/oidc/authorize", methods=["GET", "POST"])
@_for_browsers
async def authorize(request: Request) -> Response:
    ctx, issuer = request.app.state.context, _issuer(request)
    is_post = request.method == "POST"
    parameters = await _form(request) if is_post else request.query_params.multi_items()
    client, details = await _run(request, authorization.identify, ctx, parameters, issuer)
    try:
        asked = authorization.read_request(client, details, parameters)
        endpoint = await upstream.authorization_endpoint(client.upstream_issuer)
        started = await _run(request, authorization.start, ctx, client, details, endpoint, asked)
    except OAuthError as error:
        return pages.answer(request, back_to_application(details, **error.fields))
    response = pages.redirect(started.url)
    cookies.add(request, response, issuer, started.id, started.cookie)
    return response


@router.get("/oidc/callback/{tag}")
@_for_browsers
async def callback(request: Request) -> Response:
    answer = single_values(request.query_params.multi_items())
    visit = await _visit(request, answer.get("state", ""))
    if visit.sign_in.stage != Stage.FIRST_FACTOR:
        return pages.redirect(visit.url)
    try:
        claims = await first_factor.ask_upstream(visit, request.path_params["tag"], answer)
        await _run(request, first_factor.accept, visit, *claims)
    except OAuthError as error:
        fields = error.fields
        return _show(request, visit, await _run(request, lambda: visit.abandon(**fields)))
    return _show(request, visit, await _run(request, lambda: flow.begin(visit.again())))


@router.get("/oidc/sign-in/{id}")
@_for_browsers
async def resume(request: Request) -> Response:
    visit = await _visit(request, request.path_params["id"])
    return _show(request, visit, await _run(request, flow.resume, visit))


@router.post("/oidc/sign-in/{id}")
@_for_browsers
async def choose(request: Request) -> Response:
    form = single_values(await _form(request))
    visit = await _visit(request, request.path_params["id"])
    return _show(request, visit, await _run(request, flow.choose, visit, form))


@router.get("/oidc/sign-in/{id}/about")
async def about(request: Request) -> Response:
    visit = await _visit(request, request.path_params["id"])
    return JSONResponse(await _run(request, flow.about, visit))


@router.post("/oidc/token")
@_for_applications
async def token(request: Request) -> Response:
    ctx, form = request.app.state.context, single_values(await _form(request))
    credentials = request.headers.get("authorization", "")
    answer = await _run(request, tokens.exchange, ctx, credentials, form)
    return JSONResponse(answer, headers={"Pragma": "no-cache"})


@router.api_route("/oidc/userinfo", methods=["GET", "POST"])
@_for_applications
async def userinfo(request: Request) -> Response:
    scheme, _, secret = request.headers.get("authorization", "").partition(" ")
    if scheme.lower() != "bearer":
        in_form = request.method == "POST" and await request.body()
        secret = single_values(await _form(request)).get("access_token", "") if in_form else ""
    ctx = request.app.state.context
    return JSONResponse(await _run(request, tokens.userinfo, ctx, secret.strip()))


def _issuer(request: Request) -> str:
    return own_issuer(request.app.state.context.settings, str(request.base_url))


async def _run(request: Request, work: Callable[..., Result], *arguments: Any) -> Result:
    return await to_thread.run_sync(work, *arguments, limiter=request.app.state.sign_in_threads)


async def _form(request: Request) -> list[tuple[str, str]]:
    if request.headers.get("content-type", "").partition(";")[0].strip().lower() != _FORM:
        raise OAuthError("invalid_request", f"Send the parameters as {_FORM}.")
    try:
        return parse_qsl((await request.body()).decode(), errors="strict", max_num_fields=100)
    except (ValueError, InvalidRequest):
        raise OAuthError("invalid_request", "The form cannot be read.") from None


async def _visit(request: Request, sign_in_id: str) -> Visit:
    cookie = cookies.read(request, _issuer(request), sign_in_id)
    return await _run(request, load, request.app.state.context, sign_in_id, cookie)


def _show(request: Request, visit: Visit, step: flow.Step) -> Response:
    if isinstance(step, Redirect):
        return pages.redirect(step.url)
    if not isinstance(step, Answer):
        return pages.page(request, visit, step)
    response = pages.answer(request, step)
    cookies.remove(response, visit.details.issuer, visit.sign_in.id)
    return response
