import numpy as np
import pytest

from core.evaluation.protocol import load_protocol
from core.readers.local import folders
from core.signal.recording import Hints
from core.signal.simulation import simulate
from tests import vendor_files

EMOTIV = "title:rest, headset type:EPOCX\nTimestamp,EEG.Counter,EEG.AF3,MOT.AccX\n"
SOURCE = simulate(1, 4, sfreq=250, channels=("C3", "C4", "O1", "O2"))


def write(root, files):
    for name, text in files.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(text)


def listed(root):
    listing = folders.of_people(root, None)
    return (
        [entry.files[0].relative_to(root).as_posix() for entry in listing.entries],
        {file.name: why for file, why in listing.passed_over.items()},
    )


def test_emotivs_csv_is_the_recording_and_its_second_edf_is_motion(tmp_path):
    write(tmp_path, {"a/rest.md.csv": EMOTIV, "a/rest.json": '{"Markers": []}'})
    write(tmp_path, {"a/rest_intervalMarker.csv": "", "b/rest.edf": "", "b/rest.md.edf": ""})
    write(tmp_path, {"c/rest.md.edf": ""})
    recordings, passed_over = listed(tmp_path)
    assert recordings == ["a/rest.md.csv", "b/rest.edf", "c/rest.md.edf"]
    assert passed_over.keys() == {"rest.json", "rest_intervalMarker.csv", "rest.md.edf"}
    assert "motion" in passed_over["rest.md.edf"]


def test_of_the_openbci_guis_two_files_one_is_taken_and_another_run_is_kept(tmp_path):
    (tmp_path / "a").mkdir()
    first, second = (
        np.vstack([np.arange(500), simulate(1, 2, n, sfreq=250).samples]).T for n in (0, 1)
    )
    own = tmp_path / "a" / "OpenBCI-RAW-2026-03-02_10-04-41.txt"
    np.savetxt(own, first, "%.2f", ", ", header="OpenBCI Raw EXG Data", comments="%")
    copies = [tmp_path / "a" / f"BrainFlow-RAW_2026-03-02_10-00-00_{n}.csv" for n in (0, 1)]
    np.savetxt(copies[0], first[7:], "%.6f", "\t")
    np.savetxt(copies[1], second, "%.6f", "\t")
    recordings, passed_over = listed(tmp_path)
    assert recordings == [f"a/{copies[1].name}", f"a/{own.name}"]
    assert "copy" in passed_over[copies[0].name]
    [entry] = folders.of_person("a", [copies[0], own], None).entries
    assert entry.files == (own,)


def test_every_file_is_a_recording_a_part_of_one_or_passed_over(tmp_path):
    write(tmp_path, dict.fromkeys(["a/x.vhdr", "a/x.eeg", "a/x.vmrk", "a/lone.fdt"], ""))
    write(
        tmp_path, dict.fromkeys(["a/y.mff/signal1.bin", "b/z.xyz", "docs/plan.pdf", "top.edf"], "")
    )
    vendor_files.nihon_kohden(tmp_path / "a", SOURCE)
    recordings, passed_over = listed(tmp_path)
    assert recordings == ["a/REST.EEG", "a/lone.fdt", "a/x.vhdr", "a/y.mff"]
    assert passed_over.keys() == {"z.xyz", "plan.pdf", "top.edf"}
    listing = folders.of_people(tmp_path, None)
    assert listing.without_recordings == [tmp_path / "b", tmp_path / "docs"]
    assert listing.missing_people() == [tmp_path / "b"]


def test_a_bids_tree_names_who_and_what_it_leaves_out(tmp_path):
    write(tmp_path, {"sub-1/eeg/sub-1_eeg.edf": "", "sub-1/eeg/sub-1_eeg.json": ""})
    write(tmp_path, {"sub-2/eeg/rest.edf": "", "derivatives/clean.edf": ""})
    assert listed(tmp_path)[1].keys() == {"rest.edf", "derivatives"}
    assert folders.of_people(tmp_path, None).missing_people() == [tmp_path / "sub-2"]


def test_a_folder_of_people_is_a_protocol_whose_first_session_enrolls(tmp_path):
    write(tmp_path, dict.fromkeys(["a/day-10/r.edf", "a/day-2/r.edf", "b/1.edf", "b/2.edf"], ""))
    write(tmp_path, {"b/answers.mat": ""})
    protocol = load_protocol(tmp_path)
    assert [(protocol.label(row), row.role) for row in protocol.rows] == [
        ("a/day-2/r.edf", "enroll"),
        ("a/day-10/r.edf", "probe"),
        ("b/1.edf", "enroll"),
        ("b/2.edf", "probe"),
    ]
    assert "b/answers.mat" in protocol.warnings[0]
    read = protocol.read(vendor_files.neuroscan(tmp_path, SOURCE), Hints())
    assert (read.format, read.seconds) == ("Neuroscan, through MNE", pytest.approx(4))
