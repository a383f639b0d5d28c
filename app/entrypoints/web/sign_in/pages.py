"""The pages of a sign-in. They need no script, and look like the capture page."""

import math
from pathlib import Path
from urllib.parse import quote

from fastapi import Request, Response
from fastapi.responses import HTMLResponse
from jinja2 import Environment, FileSystemLoader, StrictUndefined

from app.platform.db.engine import UNREACHABLE
from app.platform.errors import Forbidden, TryLater
from app.platform.logs import log
from app.usecases.sign_in.addresses import with_query
from app.usecases.sign_in.flow import Choices, LastPage
from app.usecases.sign_in.protocol import Answer, new_secret
from app.usecases.sign_in.visit import Visit

STYLE_SHEET = Path(__file__).parent / "pages.css"

# No `form-action`: browsers apply it to the redirects that follow, which lead to the application.
_POLICY = (
    "default-src 'none'; style-src 'self'; img-src 'self'; base-uri 'none'; frame-ancestors 'none'"
)
_HEADERS = {"Content-Security-Policy": _POLICY, "Referrer-Policy": "no-referrer"}
_TEMPLATES = Environment(
    loader=FileSystemLoader(Path(__file__).parent / "templates"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)


def redirect(url: str) -> Response:
    """303, so that the browser posts nothing again (RFC 9700, 4.12)."""
    return Response(status_code=303, headers={"Location": url, **_HEADERS})


def answer(request: Request, step: Answer) -> Response:
    if not step.form_post:
        return redirect(with_query(step.redirect_uri, **step.fields))
    nonce = new_secret()
    response = _render(request, "answer.html", 200, answer=step, nonce=nonce)
    response.headers["Content-Security-Policy"] += f"; script-src 'nonce-{nonce}'"
    return response


def page(request: Request, visit: Visit, step: Choices | LastPage) -> Response:
    shared = {"visit": visit, "application": visit.client.name, "mode": visit.client.mode}
    if isinstance(step, LastPage):
        file = "data:text/plain," + quote("".join(f"{code}\n" for code in step.codes))
        name = "codes.html" if step.codes else "complete.html"
        return _render(request, name, 200, **shared, codes=step.codes, file=file)
    minutes = math.ceil(step.wait_seconds / 60)
    status = 429 if minutes else 200
    return _render(request, "choices.html", status, **shared, **vars(step), minutes=minutes)


def refusal(request: Request, error: Exception) -> Response:
    if isinstance(error, (TryLater, *UNREACHABLE)):
        log.error("A sign-in cannot go on: %s", getattr(error, "orig", error))
        text = "The service cannot answer just now. Wait a moment, then reload this page."
        return _render(request, "refusal.html", 503, text=text)
    status = 403 if isinstance(error, Forbidden) else 400
    return _render(request, "refusal.html", status, text=str(error))


def _render(request: Request, name: str, status: int, **values: object) -> Response:
    # Relative, so that the pages work under any path that a proxy gives the server.
    root = "../" * (request.scope["route"].path.count("/") - 1)
    return HTMLResponse(_TEMPLATES.get_template(name).render(values, root=root), status, _HEADERS)
