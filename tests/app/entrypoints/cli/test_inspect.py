import json

import pytest

from app.entrypoints.cli.main import main
from core.readers.reading import read_recording
from core.signal.inspection import inspect
from core.signal.simulation import simulate
from tests.files import edf_bytes
from tests.lab_files import brainvision_parts


@pytest.fixture
def run(monkeypatch, capsys):
    def run(*arguments):
        monkeypatch.setattr("sys.argv", ["eegauth", "inspect", *map(str, arguments)])
        with pytest.raises(SystemExit) as stop:
            main()
        return stop.value.code, *capsys.readouterr()

    return run


def test_parts_of_one_recording_give_the_routes_one_object(run, tmp_path):
    parts = brainvision_parts(simulate(1, 5))
    for name, data in parts:
        (tmp_path / name).write_bytes(data)
    for files in ([tmp_path / "take.vhdr"], tmp_path.iterdir()):
        status, out, _ = run(*files, "--json")
        assert (status, json.loads(out)) == (0, inspect(read_recording(parts)))


def test_readable_output_follows_the_hints(run, tmp_path):
    (tmp_path / "take.edf").write_bytes(edf_bytes(simulate(1, 5, channels=("C3", "C4", "Oz"))))
    status, out, _ = run(tmp_path / "take.edf", "--channel-names", "T3,-,O1")
    assert status == 0
    assert "Signal    5.0 s at 160 Hz\nChannels  2: T7, O1\nIgnored   C4\n" in out


@pytest.mark.parametrize("name", ["empty.edf", "absent.edf"])
def test_unreadable_file_is_one_line_and_status_2(run, tmp_path, name):
    (tmp_path / "empty.edf").touch()
    status, out, err = run(tmp_path / name)
    assert (status, out, err.count("\n")) == (2, "", 1)
