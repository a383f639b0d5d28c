import copy
import sys
import tomllib
from pathlib import Path

import pytest
from eegauth._bundled.core.recognition import plugins as librarys_plugins

from core.recognition import plugins as servers_plugins
from eegauth import Recognizer
from tests.service import enrollment, name_of

PLUGIN = Path(__file__).parents[3] / "examples" / "plugin"


@pytest.fixture(scope="session")
def enrollments(tmp_path_factory):
    """The files of the eight people in the `service` fixture, and their names."""
    folder = tmp_path_factory.mktemp("enrollments")
    for number in range(8):
        (folder / f"{number}.edf").write_bytes(enrollment(number))
    return sorted(folder.iterdir()), [name_of(number) for number in range(8)]


@pytest.fixture(scope="session")
def fitted_once(enrollments):
    return Recognizer(progress=False).fit(*enrollments)


@pytest.fixture
def recognizer(fitted_once):
    return copy.deepcopy(fitted_once)


class Site:
    """A folder of installed packages. `.ci/in_host_project.py` installs the same one with pip."""

    def __init__(self, folder):
        self.folder = folder
        self.metadata = folder / "plugin-1.0.dist-info"

    def install(self, **changes):
        project = tomllib.loads((PLUGIN / "pyproject.toml").read_text())["project"] | changes
        self.metadata.mkdir(exist_ok=True)
        (self.metadata / "METADATA").write_text(f"Name: {project['name']}\nVersion: 1.0\n")
        lines = []
        for group, entries in project["entry-points"].items():
            lines += [f"[{group}]", *(f"{name} = {target}" for name, target in entries.items())]
        (self.metadata / "entry_points.txt").write_text("\n".join(lines))
        self.restart()

    def uninstall(self):
        (self.metadata / "entry_points.txt").unlink()
        self.restart()

    def restart(self):
        for plugins in (servers_plugins, librarys_plugins):
            plugins.FEATURES.loaded.clear()
            plugins.METHODS.loaded.clear()


@pytest.fixture
def site(tmp_path, monkeypatch):
    site = Site(tmp_path / "site-packages")
    site.folder.mkdir()
    monkeypatch.syspath_prepend(site.folder)
    monkeypatch.syspath_prepend(PLUGIN)
    site.install()
    yield site
    site.restart()
    sys.modules.pop("eegauth_example_plugin", None)
