import sys

import numpy as np
import pytest

from core.readers.reading import read_recording
from core.signal.simulation import simulate
from eegauth import ClientError
from eegauth.uploads import files_of
from tests import vendor_files

SOURCE = simulate(1, 4, sfreq=250, channels=("Fp1", "Fp2", "C3", "C4", "O1", "O2"))
WITH_SITES = (vendor_files.nihon_kohden, vendor_files.neuroscan, vendor_files.curry)


@pytest.mark.parametrize("write", [*WITH_SITES, vendor_files.egi_simple, vendor_files.egi_folder])
def test_a_format_that_only_mne_reads_is_sent_as_its_samples(tmp_path, write):
    [(name, content)] = files_of(write(tmp_path, SOURCE))
    recording = read_recording([(name, content)])
    assert (name, recording.sfreq) == ("recording.npz", 250)
    np.testing.assert_allclose(recording.samples[:6], SOURCE.samples, atol=0.1)
    if write in WITH_SITES:
        assert recording.channels == SOURCE.channels


def test_any_of_its_parts_stands_for_the_recording_but_two_recordings_are_refused(tmp_path):
    main = vendor_files.nihon_kohden(tmp_path, SOURCE)
    labels = main.with_suffix(".21E")
    assert files_of(labels) == files_of([labels, main]) == files_of(main)
    with pytest.raises(ClientError, match="one recording at a time"):
        files_of([main, vendor_files.egi_simple(tmp_path, SOURCE)])


def test_a_damaged_file_is_named_with_its_format(tmp_path):
    (tmp_path / "rest.cnt").write_bytes(b"Version 3.0")
    with pytest.raises(ClientError, match=r"rest\.cnt as Neuroscan: it is damaged"):
        files_of(tmp_path / "rest.cnt")


def test_a_missing_package_is_named(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "antio", None)
    (tmp_path / "rest.cnt").write_bytes(b"RIFF")
    with pytest.raises(ClientError, match="pip install antio"):
        files_of(tmp_path / "rest.cnt")
