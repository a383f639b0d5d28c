"""Lets Dask workers, also those that join later, import the server's code."""

from typing import Any

from distributed import WorkerPlugin

from ._launch import put_server_on_path


class ServerPath(WorkerPlugin):
    name = "eegauth-path"
    idempotent = True

    def setup(self, worker: Any) -> None:
        put_server_on_path()
