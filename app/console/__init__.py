"""The web console and the API reference page."""

from fastapi import FastAPI


def mount_console(app: FastAPI) -> None:
    """Serve the console at `/` and the API reference at `/docs`."""
