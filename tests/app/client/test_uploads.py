import gzip

import mne
import numpy as np
import pybv
import pytest
import scipy.io

from core.readers.reading import read_recording
from core.signal import limits
from core.signal.recording import Hints
from core.signal.simulation import simulate
from eegauth import ClientError
from eegauth.uploads import fields_of, files_of
from tests.files import edf_bytes

SOURCE = simulate(1, 4)
HINTS = Hints(sfreq=SOURCE.sfreq, channel_names=SOURCE.channels, unit="uV")


def assert_read_as_source(files, hints=None):
    recording = read_recording(files, hints or Hints())
    assert (recording.channels, recording.sfreq) == (SOURCE.channels, SOURCE.sfreq)
    np.testing.assert_allclose(recording.samples, SOURCE.samples, atol=0.01)


def raw_with_trigger():
    types = ["eeg"] * len(SOURCE.channels) + ["stim"]
    info = mne.create_info([*SOURCE.channels, "Cz"], SOURCE.sfreq, types)
    info["subject_info"] = {"his_id": "person-17"}
    volts = np.vstack([SOURCE.samples * 1e-6, np.zeros(SOURCE.samples.shape[1])])
    return mne.io.RawArray(volts, info, verbose="error")


@pytest.fixture
def header(tmp_path):
    pybv.write_brainvision(
        data=SOURCE.samples * 1e-6,
        sfreq=SOURCE.sfreq,
        ch_names=list(SOURCE.channels),
        fname_base="person-17",
        folder_out=tmp_path,
    )
    return tmp_path / "person-17.vhdr"


@pytest.mark.parametrize(
    ("name", "sent"),
    [("person-17.EDF.gz", "recording.edf.gz"), ("person.seventeen", "recording")],
)
def test_a_path_is_sent_under_a_neutral_name(tmp_path, name, sent):
    (tmp_path / name).write_bytes(gzip.compress(edf_bytes(SOURCE)))
    files = files_of(str(tmp_path / name))
    assert [name for name, _ in files] == [sent]
    assert_read_as_source(files)


def test_a_header_brings_its_companions_once(header):
    files = files_of([header, header.with_suffix(".eeg")])
    assert sorted(dict(files)) == ["recording.eeg", "recording.vhdr", "recording.vmrk"]
    assert files_of(header) == files
    assert_read_as_source(files)


def test_of_two_data_files_the_server_can_still_pick_the_right_one(header):
    header.with_suffix(".dat").write_bytes(bytes(64))
    assert_read_as_source(files_of(header))


def test_a_raw_gives_its_eeg_and_nothing_about_its_subject():
    files = files_of(raw_with_trigger())
    assert b"person-17" not in files[0][1]
    assert_read_as_source(files)


def test_what_a_raw_marks_as_bad_is_sent_as_lost():
    raw = raw_with_trigger().set_annotations(mne.Annotations([1], [1], ["BAD_movement"]))
    lost = np.isnan(read_recording(files_of(raw)).samples).all(axis=0)
    assert np.flatnonzero(lost).tolist() == list(range(160, 320))


@pytest.mark.parametrize("shape", [np.asarray, np.transpose, np.ndarray.tolist])
def test_an_array_is_sent_whole(shape):
    assert_read_as_source(files_of(shape(SOURCE.samples)), HINTS)


def test_nan_none_and_a_mask_all_mean_lost():
    rows = SOURCE.samples.tolist()
    rows[0][10], rows[1][20] = None, float("nan")
    masked = np.ma.masked_array(SOURCE.samples, np.isnan(np.array(rows, float)))
    for samples in (rows, masked):
        lost = np.isnan(read_recording(files_of(samples), HINTS).samples)
        assert np.argwhere(lost).tolist() == [[0, 10], [1, 20]]


@pytest.mark.parametrize("junk", [None, [], [1.0, 2.0], [[1.0], [1.0, 2.0]], {}, "missing.edf"])
def test_what_is_no_recording_is_refused(junk):
    with pytest.raises(ClientError) as raised:
        files_of(junk)
    assert raised.value.code == "unreadable_recording"


def test_a_file_over_the_servers_limit_is_not_read(tmp_path):
    with (tmp_path / "long.edf").open("wb") as file:
        file.truncate(limits.MAX_UPLOAD_BYTES + 1)
    with pytest.raises(ClientError, match="too_large"):
        files_of(tmp_path / "long.edf")


def test_a_misspelt_hint_is_not_ignored():
    with pytest.raises(TypeError, match="sample_rate"):
        fields_of({"sample_rate": 250})


def test_two_runs_of_a_raw_are_not_filtered_across_their_join():
    raw = mne.concatenate_raws([raw_with_trigger(), raw_with_trigger()], verbose="error")
    lost = np.isnan(read_recording(files_of(raw)).samples).all(axis=0)
    assert np.flatnonzero(lost).tolist() == [SOURCE.samples.shape[1]]


def test_epochs_are_sent_end_to_end_with_a_gap_between():
    raw = raw_with_trigger()
    trials = raw.get_data().reshape(-1, 2, 320).swapaxes(0, 1)
    samples = read_recording(files_of(mne.EpochsArray(trials, raw.info, verbose="error"))).samples
    assert np.isnan(samples[:, 320]).all()
    np.testing.assert_allclose(np.delete(samples, 320, axis=1), SOURCE.samples, atol=0.01)


def test_what_epochs_share_is_sent_once():
    epochs = mne.make_fixed_length_epochs(raw_with_trigger(), 2, overlap=1, verbose="error")
    assert_read_as_source(files_of(epochs))
    with pytest.raises(ClientError, match="average of trials"):
        files_of(epochs.average())


@pytest.mark.parametrize("compressed", [False, True])
def test_a_renamed_set_brings_the_data_file_that_it_names(tmp_path, compressed):
    header = tmp_path / "renamed.set"
    scipy.io.savemat(header, {"EEG": {"data": "s11.fdt"}}, do_compression=compressed)
    for name in ("1.fdt", "s11.fdt", "s12.fdt"):
        (tmp_path / name).write_text(name)
    assert files_of(header)[1:] == [("recording.fdt", b"s11.fdt")]


@pytest.mark.parametrize("parts", [(".ahdr", ".amrk", ".eeg"), (".easy", ".info")])
def test_the_v_amp_and_the_enobio_bring_their_companions(tmp_path, parts):
    for part in parts:
        (tmp_path / f"rest{part}").touch()
    names = [name for name, _ in files_of(tmp_path / f"rest{parts[0]}")]
    assert names == [f"recording{part}" for part in parts]
