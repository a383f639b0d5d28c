"""The page on which a person streams from a headset into a capture.

It is static, and takes its headset drivers, colours and element builder from the console's files.
"""

from pathlib import Path

from fastapi import FastAPI

from app.entrypoints.console import STRICT_POLICY, Assets, add_page

_HERE = Path(__file__).parent


def mount_capture_page(app: FastAPI) -> None:
    add_page(app, "/capture", _HERE / "capture.html", STRICT_POLICY)
    app.mount("/capture/assets", Assets(directory=_HERE / "static"))
