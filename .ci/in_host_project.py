"""Uses an installed eegauth from inside a project that has its own `app` and `core`.

Run it with the Python of that installation, from anywhere but the checkout. Dask must be there.
"""

import os
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack
from importlib.metadata import files
from pathlib import Path

BIN = Path(sys.executable).parent
KEY = "admin-key-of-the-host-project"
CLIENT = """
import sys
from app.main import OWNER
from eegauth import Client
from eegauth.uploads import files_of

assert OWNER == "host"
assert [name for name, _ in files_of("take.vhdr")] == ["recording.vhdr", "recording.eeg"]
assert "core" not in sys.modules
"""
TRAIN = """
import numpy as np
from eegauth import Client

client, random = Client(), np.random.default_rng(0)
for person in range(6):
    drifting = random.normal(size=(4, 40 * 160)).cumsum(axis=1)
    simulated = random.uniform(1, 4, (4, 4)) @ drifting + 2 * drifting
    client.enroll(f"sim-{person}", simulated, sfreq=160, channel_names="C3,C4,O1,O2", unit="uV")
"""


def lay_out_project(folder: Path, as_packages: bool) -> None:
    for name in ("app", "core", "migrations"):
        (folder / name).mkdir()
        (folder / name / "main.py").write_text('OWNER = "host"\n')
        if as_packages:
            (folder / name / "__init__.py").touch()
    (folder / "take.vhdr").write_text("DataFile=take.eeg\n")
    (folder / "take.eeg").touch()


def run(*command: str | Path) -> None:
    subprocess.run(command, check=True, timeout=600, stdout=subprocess.DEVNULL)


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return int(listener.getsockname()[1])


def train_on_dask_with_two_workers(home: Path) -> None:
    scheduler, port = f"tcp://127.0.0.1:{free_port()}", free_port()
    os.environ.update(
        EEGAUTH_HOME=str(home),
        EEGAUTH_ADMIN_KEY=KEY,
        EEGAUTH_API_KEY=KEY,
        EEGAUTH_URL=f"http://127.0.0.1:{port}",
        EEGAUTH_DASK_SCHEDULER=scheduler,
        DASK_LOGGING__DISTRIBUTED="error",
    )
    loopback = ["--host=127.0.0.1", "--no-dashboard", "--dashboard-address=127.0.0.1:0"]
    commands: list[list[str | Path]] = [
        [BIN / "dask", "scheduler", f"--port={scheduler.rpartition(':')[2]}", *loopback],
        [BIN / "dask", "worker", scheduler, "--nthreads=1", *loopback],
        [BIN / "eegauth", "serve", f"--port={port}", "--workers=2"],
    ]
    with ExitStack() as stack:
        for command in commands:
            process = stack.enter_context(subprocess.Popen(command, stdout=subprocess.DEVNULL))
            stack.callback(process.terminate)
        wait_for_port(port)
        run(sys.executable, "-c", TRAIN)
        run(BIN / "eegauth", "retrain")


def wait_for_port(port: int) -> None:
    deadline = time.monotonic() + 180
    while True:
        try:
            socket.create_connection(("127.0.0.1", port)).close()
            return
        except ConnectionError:
            if time.monotonic() > deadline:
                raise
            time.sleep(0.2)


def main() -> None:
    tops = {file.parts[0] for file in files("eegauth") or ()}
    names = {top for top in tops if top != ".." and not top.endswith(".dist-info")}
    assert names == {"eegauth"}, names
    os.environ["PYTHONPATH"] = "."
    for as_packages in (False, True):
        with tempfile.TemporaryDirectory() as project:
            os.chdir(project)
            lay_out_project(Path(project), as_packages)
            run(sys.executable, "-c", CLIENT)
            run(BIN / "eegauth", "demo")
            if as_packages:
                train_on_dask_with_two_workers(Path(project) / "home")
            os.chdir(BIN)


if __name__ == "__main__":
    main()
