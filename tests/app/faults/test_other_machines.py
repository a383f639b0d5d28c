"""What Docker and macOS need, as far as it shows without them."""

import json
import os
import socket
import subprocess
import sys
from pathlib import Path

import pytest

DOCKERFILE = Path(__file__).parents[3] / "Dockerfile"


@pytest.mark.parametrize("settings", ["sqlite"], indirect=True)
def test_the_image_checks_its_health_past_any_proxy(empty):
    check = DOCKERFILE.read_text().partition("\nHEALTHCHECK")[2].partition("CMD ")[2]
    _, flag, program = json.loads(check.splitlines()[0])
    command = [sys.executable, flag, program.replace("8000", str(empty.http.base_url.port))]
    with socket.socket() as no_proxy_here:
        no_proxy_here.bind(("127.0.0.1", 0))
        proxy = f"http://127.0.0.1:{no_proxy_here.getsockname()[1]}"
        environment = os.environ | {"http_proxy": proxy, "no_proxy": ""}
        assert subprocess.run(command, env=environment).returncode == 0
        empty.sql("DELETE FROM keyring")
        assert subprocess.run(command, env=environment).returncode == 1


@pytest.mark.parametrize("settings", ["sqlite"], indirect=True)
def test_sqlite_asks_macos_to_flush_the_drive(empty):
    assert empty.sql("PRAGMA fullfsync") == [(1,)]
