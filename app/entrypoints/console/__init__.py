"""The web console and the API reference page: static files that use only the public API."""

import mimetypes
from pathlib import Path

from fastapi import FastAPI
from fastapi.responses import FileResponse, Response
from fastapi.staticfiles import StaticFiles
from starlette.types import Scope

_HERE = Path(__file__).parent
_OWN_ORIGIN_ONLY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)
STRICT_POLICY = f"{_OWN_ORIGIN_ONLY}; img-src 'self'; require-trusted-types-for 'script'"
# Swagger UI keeps its icons in data URLs, and renders Markdown to HTML.
_REFERENCE_POLICY = f"{_OWN_ORIGIN_ONLY}; img-src 'self' data:"


class Assets(StaticFiles):
    """Cached but revalidated, so that an upgrade never leaves a browser with mixed versions."""

    async def get_response(self, path: str, scope: Scope) -> Response:
        response = await super().get_response(path, scope)
        response.headers["Cache-Control"] = "no-cache"
        return response


def mount_console(app: FastAPI) -> None:
    """Serve the console at `/` and the API reference at `/docs`."""
    # Some Windows registries call .js plain text, which browsers refuse to run as a module.
    mimetypes.add_type("text/javascript", ".js")
    add_page(app, "/", _HERE / "console.html", STRICT_POLICY)
    add_page(app, "/docs", _HERE / "reference.html", _REFERENCE_POLICY)
    app.mount("/console/swagger", Assets(packages=[("fastapi_offline", "static")]))
    app.mount("/console", Assets(directory=_HERE / "static"))


def add_page(app: FastAPI, path: str, file: Path, policy: str) -> None:
    headers = {"Content-Security-Policy": policy, "Referrer-Policy": "no-referrer"}

    @app.api_route(path, methods=["GET", "HEAD"], include_in_schema=False)
    async def page() -> FileResponse:
        return FileResponse(file, headers=headers)
