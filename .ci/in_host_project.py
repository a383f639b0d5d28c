"""Uses an installed eegauth from inside a project that has its own `app` and `core`.

Run it with the Python of that installation. Dask, pyRiemann and pip must be there.
"""

import os
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, chdir, contextmanager
from importlib.metadata import files
from pathlib import Path

BIN = Path(sys.executable).parent
EXAMPLES = Path(__file__).resolve().parents[1] / "examples"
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
LIBRARY = """
import sys
import h5py
import numpy as np
from sklearn.model_selection import GridSearchCV, LeaveOneGroupOut

path = list(sys.path)
from eegauth import Recognizer, read, simulate

# MATLAB files are parsed in a process of their own, which must find our `core` and not the host's.
with h5py.File("take.mat", "w", userblock_size=512) as file:
    file["data"] = simulate(0, 5).get_data(units="uV").T
with open("take.mat", "r+b") as file:
    file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\\x00\\x02IM")
assert read("take.mat", sfreq=160, unit="uV").get_data().shape == (8, 800)

people, days = np.tile(range(6), 2), np.repeat([0, 1], 6)
recordings = [simulate(person, 12, day=day) for person, day in zip(people, days)]
grid = {"features": ["filterbank", "band-power"]}
search = GridSearchCV(Recognizer(), grid, cv=LeaveOneGroupOut(), n_jobs=2, error_score="raise")
search.fit(recordings, people, groups=days, sessions=days)
assert search.best_score_ == 1
Recognizer("cosine", "band-power", n_jobs=2).fit(recordings, people).save("lab.eegauth")
assert Recognizer.load("lab.eegauth").predict(simulate(3, 5, take=1)) == [3]

assert sys.path == path and not {"app", "core", "migrations"} & set(sys.modules)
from core.main import OWNER

assert OWNER == "host"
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
        run(BIN / "eegauth", "retrain", "--method=cosine", "--features=band-power")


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


@contextmanager
def host_project(as_packages: bool) -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as project, chdir(project):
        lay_out_project(Path(project), as_packages)
        yield Path(project)


def main() -> None:
    with tempfile.TemporaryDirectory() as plugins:
        run(sys.executable, "-m", "pip", "install", "--target", plugins, EXAMPLES / "plugin")
        os.environ.update(PYTHONPATH=os.pathsep.join([".", plugins]), MPLBACKEND="agg")
        with host_project(as_packages=True):
            run(sys.executable, "-c", LIBRARY)
        tops = {file.parts[0] for file in files("eegauth") or ()}
        names = {top for top in tops if top != ".." and not top.endswith(".dist-info")}
        assert names == {"eegauth"}, names
        for as_packages in (False, True):
            with host_project(as_packages) as project:
                run(sys.executable, "-c", CLIENT)
                if as_packages:
                    train_on_dask_with_two_workers(project / "home")
                else:
                    run(BIN / "eegauth", "demo")
                    for example in sorted(EXAMPLES.glob("[a-z]*.py")):
                        run(sys.executable, example)


if __name__ == "__main__":
    main()
