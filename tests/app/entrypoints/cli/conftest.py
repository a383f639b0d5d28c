import json
import sys
from dataclasses import dataclass

import pytest

from app.entrypoints.cli.main import main


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)

    @property
    def error(self):
        """The one line of a command that failed as it should."""
        assert self.status == 2, self
        [line] = [line for line in self.err.splitlines() if line.startswith("eegauth: ")]
        assert "Traceback" not in self.err
        return line


@pytest.fixture
def command(live_server, monkeypatch, capsys):
    """Runs `eegauth` in this process, as an admin of the live server."""
    monkeypatch.setenv("EEGAUTH_URL", live_server.url)
    monkeypatch.setenv("EEGAUTH_API_KEY", live_server.key)

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["eegauth", *map(str, arguments)])
        with pytest.raises(SystemExit) as stop:
            main()
        return Outcome(stop.value.code, *capsys.readouterr())

    return run
