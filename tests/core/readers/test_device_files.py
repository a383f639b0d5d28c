"""Real files, against what independent readers found in them."""

import json

import numpy as np
import pytest
from scipy import signal

from core.common.errors import UnreadableRecording
from core.readers.reading import read_path
from core.signal.electrodes import canonical_name
from core.signal.inspection import inspect
from core.signal.recording import Hints

FOLDERS = ["edf", "edfplus", "bdf", "gdf", "brainvision", "eeglab", "fif", "xdf"]
FOLDERS += ["openbci", "brainflow", "muse", "unicorn", "emotiv"]
TRANSIENT = "unicorn/recorder_startup_transient.csv"


@pytest.fixture(scope="module")
def devices(real_data):
    return real_data / "devices"


@pytest.fixture(scope="module")
def expected(devices):
    return json.loads((devices / "expected.json").read_text())["files"]


def amplitude(recording, edge_seconds):
    samples = recording.samples.astype(float)
    band = signal.butter(4, [1, 40], "bandpass", fs=recording.sfreq, output="sos")
    filtered = signal.sosfiltfilt(band, samples - samples.mean(axis=1, keepdims=True))
    edge = round(edge_seconds * recording.sfreq)
    return np.median(filtered[:, edge : filtered.shape[1] - edge].std(axis=1))


def test_every_listed_file_is_in_a_tested_folder(expected):
    assert {file["path"].split("/")[0] for file in expected} == set(FOLDERS)


@pytest.mark.parametrize("folder", FOLDERS)
def test_files_have_the_expected_rate_channels_length_and_amplitude(devices, expected, folder):
    for file in expected:
        if not file["path"].startswith(f"{folder}/") or file["expect"] != "read":
            continue
        recording = read_path(devices / file["path"])
        shape = len(file["eeg_channels"]), file["n_samples"]
        assert (recording.sfreq, recording.samples.shape) == (file["sampling_rate_hz"], shape)
        assert list(recording.ignored_channels) == file.get(
            "not_eeg", list(recording.ignored_channels)
        )
        assert recording.lost_seconds == 0
        sites = [canonical_name(label) for label in file["eeg_channels"]]
        if all(sites):
            assert [name.split("#")[0] for name in recording.channels] == sites
        if file["path"] != TRANSIENT:
            edge, wanted = (
                (0, file["median_sd_uv"])
                if "median_sd_uv" in file
                else (2, file["median_sd_uv_interior"])
            )
            assert amplitude(recording, edge) == pytest.approx(wanted, rel=0.01, abs=0.006), file[
                "path"
            ]
        json.dumps(inspect(recording, preview=True), allow_nan=False)


def test_mind_monitor_at_one_row_a_second_is_told_to_use_the_constant_interval(devices):
    for hints in (Hints(), Hints(sfreq=256), Hints(device="muse")):
        with pytest.raises(UnreadableRecording, match="Constant"):
            read_path(devices / "muse/mindmonitor_1hz.csv", hints)


def test_unicorn_start_up_transient_is_left_out_and_the_rest_kept(devices):
    recording = read_path(devices / TRANSIENT)
    stored = np.loadtxt(devices / TRANSIENT, delimiter=",", skiprows=1)[:, :8].T
    assert np.isnan(recording.samples[:, :250]).all()
    np.testing.assert_allclose(recording.samples[:, 500:], stored[:, 500:], rtol=1e-6)
    assert "transient" in recording.warnings[0]


def test_biosemi_pins_are_not_taken_for_ear_electrodes(devices):
    path = devices / "bdf/biosemi_record_count_minus1.bdf"
    assert read_path(path).channels[:2] == ("pin-A1", "pin-A2")
    assert "record count" in " ".join(read_path(path).warnings)
    named = read_path(path, Hints(channel_names=("Fp1", "Fp2", *"-" * 14)))
    assert named.channels == ("Fp1", "Fp2")


def test_one_recording_reads_alike_from_two_writers(devices):
    old, new = (read_path(devices / f"openbci/gui_v{n}_cyton.txt", Hints("cyton")) for n in (4, 6))
    assert old.channels == new.channels == ("Fp1", "Fp2", "C3", "C4", "P7", "P8", "O1", "O2")
    np.testing.assert_array_equal(old.samples, new.samples)


@pytest.mark.parametrize(
    "name",
    [
        "edf/old_names_t3_t5.edf",
        "bdf/biosemi_64ch_1s.bdf",
        "gdf/openvibe_cz_ref.gdf",
        "brainvision/test.vhdr",
        "brainvision/testbva.vhdr",
        "eeglab/eeglab_data.set",
        "eeglab/single_file_flat.set",
        "fif/ant_64ch_raw.fif",
    ],
)
def test_every_sample_agrees_with_mne(devices, name):
    import mne

    recording = read_path(devices / name)
    raw = mne.io.read_raw(devices / name, verbose="error")
    rows = [[canonical_name(label) for label in raw.ch_names].index(c) for c in recording.channels]
    np.testing.assert_allclose(recording.samples, raw.get_data(rows) * 1e6, rtol=1e-6, atol=1e-4)
