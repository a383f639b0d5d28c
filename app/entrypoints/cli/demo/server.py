"""The demo's server process: `eegauth serve`, with the demo's own site beside the service."""

from typing import Any

import typer

from app.entrypoints.cli.server import run_server


def create_worker() -> Any:
    # Imported only now, once `run_server` has limited NumPy's threads.
    from app.entrypoints.cli.demo.site.routes import add_demo_site
    from app.entrypoints.web import application

    app = application.create_worker()
    add_demo_site(app)
    return app


def main(port: int = 8000, workers: int = 1) -> None:
    run_server("app.entrypoints.cli.demo.server:create_worker", "127.0.0.1", port, workers)


if __name__ == "__main__":
    typer.run(main)
