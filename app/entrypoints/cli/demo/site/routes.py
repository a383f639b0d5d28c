"""Adds the demo's site to a service, under /demo."""

from pathlib import Path

from fastapi import FastAPI
from fastapi.responses import HTMLResponse
from starlette.routing import Route

from app.entrypoints import capture_page
from app.entrypoints.cli.demo.site.application import Application
from app.entrypoints.cli.demo.site.headset import send_signal
from app.entrypoints.cli.demo.site.pages import HEADERS
from app.entrypoints.cli.demo.site.provider import Provider
from app.entrypoints.console import Assets

_HEADSET_SCRIPT = '<script type="module" src="demo/static/headset.js"></script></head>'


def add_demo_site(app: FastAPI) -> None:
    settings = app.state.context.settings
    provider = Provider(f"{settings.public_url}/demo/provider")
    application = Application(settings.public_url, settings.admin_key.get_secret_value(), provider)
    page = Path(capture_page.__file__).with_name("capture.html").read_text("utf-8")
    with_headset = page.replace("</head>", _HEADSET_SCRIPT)
    # First, so that this capture page is found before the service's own.
    app.router.routes[:0] = [
        Route("/capture", lambda _: HTMLResponse(with_headset, headers=HEADERS)),
        Route("/demo/signal", send_signal),
        *provider.routes(),
        *application.routes(),
    ]
    app.mount("/demo/static", Assets(directory=Path(__file__).with_name("static")))
