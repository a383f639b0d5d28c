import numpy as np
import pybv
import pytest

from app.entrypoints.cli.enrolling import batch
from core.signal.simulation import CHANNELS
from eegauth import Client, ClientError
from tests.files import edf_bytes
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


def test_a_person_whose_files_are_all_unknown_fails_the_run(command, gallery, tmp_path):
    fresh_file(tmp_path / "sim-1" / "rest.edf", 1)
    (tmp_path / "sim-1" / "answers.xlsx").write_bytes(b"\x00\xff" * 99)
    (tmp_path / "sim-2").mkdir()
    (tmp_path / "sim-2" / "rest.xyz").touch()
    outcome = command("enroll", "--folder", tmp_path, gallery)
    assert "Nothing was added for sim-2" in outcome.error
    assert f"Passed over {tmp_path / 'sim-1' / 'answers.xlsx'}" in outcome.out


def test_one_kind_of_warning_takes_one_line_and_a_failure_comes_last(command, gallery, tmp_path):
    for person in range(3):
        signal = fresh(person)
        signal.samples[person] = 0
        (tmp_path / f"sim-{person}").mkdir()
        (tmp_path / f"sim-{person}" / "rest.edf").write_bytes(edf_bytes(signal))
    (tmp_path / "sim-0" / "broken.edf").write_bytes(b"\x00\xff" * 99)
    lines = command("enroll", "--folder", tmp_path, gallery).out.splitlines()
    [warning] = [line for line in lines if "flat" in line]
    assert warning.startswith("Warning for 3 recordings")
    assert lines[-1].startswith("Failed ")


def test_a_protocol_gives_each_command_its_own_rows_and_no_probe(command, gallery, tmp_path):
    np.save(tmp_path / "a.npy", fresh(1).samples)
    for name, person in (("b.edf", 1), ("c.edf", 2)):
        fresh_file(tmp_path / name, person)
    (protocol := tmp_path / "study.csv").write_text(
        "path,person,session,role,sfreq,channel_names\n"
        f'a.npy,sim-1,monday,enroll,160,"{",".join(CHANNELS)}"\n'
        "b.edf,sim-1,friday,probe\nc.edf,sim-2,monday,background\n"
    )
    assert "Left 1 probe row" in command("enroll", protocol, gallery).out
    assert command("background", "--protocol", protocol, gallery, "--json").json["added"] == 1
    assert sessions_of(command, "sim-1", gallery) == ["monday"]
    assert [person["person"] for person in command("people", gallery, "--json").json] == ["sim-1"]

    protocol.write_text("path,person\nb.edf,sim-1\n")
    command("enroll", "--folder", protocol, "--session=friday", gallery)
    assert sessions_of(command, "sim-1", gallery) == ["monday", "friday"]


def test_errors_name_commands_and_flags_not_routes_and_fields(command, gallery, tmp_path):
    np.save(tmp_path / "a.npy", fresh(1).samples)
    assert "`--sfreq`" in command("enroll", "sim-1", tmp_path / "a.npy", gallery).error
    error = command("enroll", "sim-1", tmp_path / "a.npy", "--gallery=absent").error
    assert "eegauth galleries create" in error and "/v1/" not in error
