import pybv
import pytest

from app.entrances.cli.enrolling import batch
from eegauth import Client, ClientError
from tests.live import fresh, fresh_file, new_gallery


@pytest.fixture
def gallery(live_server):
    return f"--gallery={new_gallery(live_server)}"


def brainvision(folder, stem, person):
    signal = fresh(person)
    pybv.write_brainvision(
        data=signal.samples * 1e-6,
        sfreq=signal.sfreq,
        ch_names=list(signal.channels),
        fname_base=stem,
        folder_out=folder,
    )
    return sorted(folder.glob(f"{stem}.*"))


def sessions_of(command, person, gallery):
    recordings = command("people", "show", person, gallery, "--json").json["recordings"]
    return [recording["session"] for recording in recordings]


def test_enroll_says_what_is_still_needed(command, gallery, tmp_path):
    file = fresh_file(tmp_path / "a.edf", 1, 12)
    outcome = command("enroll", "sim-1", file, "--session=monday", gallery)
    assert "needs 18 s more" in outcome.out
    assert "6 more people" in outcome.out
    assert "already stored" in command("enroll", "sim-1", file, gallery).out
    assert sessions_of(command, "sim-1", gallery) == ["monday"]


def test_the_parts_of_one_recording_are_told_from_several_recordings(command, gallery, tmp_path):
    one = command("enroll", "sim-1", *brainvision(tmp_path, "a", 1), gallery, "--json")
    assert one.json["usable_seconds"] == 5
    files = [*brainvision(tmp_path, "b", 1), fresh_file(tmp_path / "c.edf", 1)]
    assert command("enroll", "sim-1", *files, gallery, "--json").json["added"] == 2


def test_a_folder_goes_on_past_bad_files_and_adds_nothing_twice(command, gallery, tmp_path):
    fresh_file(tmp_path / "sim-1" / "monday" / "rest.EDF", 1)
    brainvision(tmp_path / "sim-1" / "tuesday", "rest", 1)
    (tmp_path / "sim-1" / "broken.edf").write_bytes(b"\x00\xff" * 99)
    (tmp_path / "sim-1" / "._rest.edf").touch()
    (tmp_path / "sim-1" / "loop").symlink_to(tmp_path / "sim-1")
    fresh_file(tmp_path / "sim-2" / "rest.edf", 2)
    (tmp_path / "sim-2" / "consent.pdf").touch()
    (tmp_path / "sim-2" / "README.txt").write_text("Eyes open.")

    first = command("enroll", "--folder", tmp_path, gallery)
    assert "1 of 4 recordings failed" in first.error
    assert "3 recordings added" in first.out
    assert f"Failed {tmp_path / 'sim-1' / 'broken.edf'}: " in first.out
    assert f"Passed over {tmp_path / 'sim-2' / 'consent.pdf'}" in first.out

    fresh_file(tmp_path / "sim-1" / "broken.edf", 1)
    second = command("enroll", "--folder", tmp_path, gallery, "--json")
    assert (second.status, second.json["added"], second.json["already_stored"]) == (0, 1, 3)
    assert sessions_of(command, "sim-1", gallery) == ["monday", "tuesday", None]


def test_a_bids_tree_is_loaded_as_background(command, gallery, tmp_path):
    for session in ("ses-1", "ses-2"):
        folder = tmp_path / "sub-01" / session / "eeg"
        fresh_file(folder / f"sub-01_{session}_task-rest_eeg.edf", 1)
        (folder / f"sub-01_{session}_task-rest_eeg.json").write_text("{}")
    assert command("background", "--folder", tmp_path, gallery).status == 0
    assert command("people", gallery, "--json").json == []
    assert "sub-01" in command("people", "--background", gallery).out
    assert sessions_of(command, "sub-01", gallery) == ["ses-1", "ses-2"]


def test_an_error_that_is_not_the_files_ends_the_run(command, tmp_path):
    fresh_file(tmp_path / "sim-1" / "rest.edf", 1)
    outcome = command("enroll", "--folder", tmp_path, "--gallery=absent")
    assert "absent" in outcome.error
    assert outcome.out == ""


def test_a_folder_keeps_to_the_rate_limit(command, gallery, tmp_path, monkeypatch):
    enroll, pauses = Client.enroll, []

    def limited(*args, **kwargs):
        if not pauses:
            raise ClientError("rate_limited", "Wait.", 429, {"retry_after": 42})
        return enroll(*args, **kwargs)

    monkeypatch.setattr(Client, "enroll", limited)
    monkeypatch.setattr(batch.time, "sleep", pauses.append)
    fresh_file(tmp_path / "sim-1" / "rest.edf", 1)
    assert command("enroll", "--folder", tmp_path, gallery, "--json").json["added"] == 1
    assert pauses == [42]


def test_what_to_enroll_must_be_clear(command, tmp_path):
    assert "--folder" in command("enroll", tmp_path).error
    assert "--folder" in command("enroll", "sim-1", "--folder", tmp_path).error
    assert "sub-folders" in command("enroll", "--folder", tmp_path).error
    assert "no recordings" in command("enroll", "sim-1", tmp_path).error
    assert "No such file" in command("enroll", "--folder", tmp_path / "gone").error
