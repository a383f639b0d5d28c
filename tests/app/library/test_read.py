from dataclasses import replace

import numpy as np
import pytest

from core.readers.from_mne import from_mne, to_mne
from core.signal.cleaning import clean
from core.signal.simulation import simulate
from eegauth import EegAuthWarning, UnreadableRecording, read
from tests.files import edf_bytes

MUSE = ("TP9", "AF7", "AF8", "TP10")


def test_hints_supply_what_a_file_does_not_say(tmp_path):
    source = simulate(0, 5, channels=MUSE, sfreq=256)
    np.savetxt(path := tmp_path / "rest.csv", source.samples.T, delimiter=",")
    with pytest.raises(UnreadableRecording, match="`sfreq` or `device`"):
        read(path)
    raw = read(path, device="muse", unit="uV")
    assert (raw.ch_names, raw.info["sfreq"]) == (list(MUSE), 256)
    assert raw.get_channel_types() == ["eeg"] * 4
    np.testing.assert_allclose(raw.get_data(), source.samples * 1e-6, rtol=1e-5)


def test_what_the_reader_warns_of_is_a_warning(tmp_path):
    (path := tmp_path / "cut.edf").write_bytes(edf_bytes(simulate(0, 5))[:-100])
    with pytest.warns(EegAuthWarning, match="cut short"):
        assert read(path).n_times == 640


def test_gaps_become_annotations_and_clean_as_they_did():
    whole = simulate(0, 20, sfreq=250)
    samples = whole.samples.astype(np.float32)
    samples[:, 500:625] = samples[2, 3000:3010] = samples[5] = samples[:, -7:] = np.nan
    source = replace(whole, samples=samples, breaks=(2001,), no_contact=("F4",))
    raw = to_mne(source)
    marks = [(m["onset"], m["duration"], m["description"]) for m in raw.annotations]
    assert marks[:3] == [(2, 0.5, "BAD_gap"), (8.004, 0, "BAD_boundary"), (12, 0.04, "BAD_gap")]
    assert raw.info["bads"] == ["F4", "P4"]
    assert np.isfinite(raw.get_data()).all()

    direct, through_mne = clean(source)[0], clean(from_mne(raw))[0]
    assert through_mne.bad_channels == direct.bad_channels
    for ours, theirs in zip(through_mne.segments, direct.segments, strict=True):
        np.testing.assert_allclose(ours, theirs, atol=1e-4)


def test_annotations_keep_their_place_in_a_cropped_raw():
    raw = to_mne(simulate(0, 10))
    raw.annotations.append([5, 8], [1, 1], ["bad blink", "stimulus"])
    lost = np.isnan(from_mne(raw.crop(2)).samples).all(axis=0)
    assert np.flatnonzero(lost).tolist() == [*range(480, 640)]
