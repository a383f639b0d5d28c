import shutil
import subprocess
import sys
from pathlib import Path

import core
import eegauth

SCRIPT = """
import sys
from eegauth import Client
from eegauth.uploads import files_of

assert files_of("probe.vhdr") == [("recording.vhdr", b"header")]
assert [name for name, _ in files_of("take.vhdr")] == ["recording.vhdr", "recording.eeg"]
print(*{"app", "numpy", "mne", "fastapi", "sqlalchemy", "pydantic"} & set(sys.modules), end="")
"""


def test_the_client_is_light_and_works_in_a_project_with_its_own_app_and_core(tmp_path):
    shutil.copytree(Path(eegauth.__file__).parent, tmp_path / "eegauth")
    shutil.copytree(Path(core.__file__).parent, tmp_path / "eegauth/_bundled/core")
    for name in ("app.py", "core.py"):
        (tmp_path / name).touch()
    (tmp_path / "probe.vhdr").write_bytes(b"header")
    (tmp_path / "take.vhdr").write_bytes(b"DataFile=C:\\eeg\\Renamed.eeg\r\n")
    (tmp_path / "renamed.eeg").touch()
    done = subprocess.run(
        [sys.executable, "-c", SCRIPT], cwd=tmp_path, capture_output=True, text=True
    )
    assert (done.stdout, done.stderr) == ("", "")
