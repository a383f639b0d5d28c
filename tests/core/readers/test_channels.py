"""Which signals are EEG and what they are called, today and for a gallery of version 0.1.0."""

from dataclasses import replace

import numpy as np
import pytest

from core.common.errors import InvalidRequest
from core.readers.reading import from_samples, read_recording
from core.signal.recording import Hints
from tests.files import csv_bytes, edf_bytes

CAP = ("F3", "C3", *(f"{row}{n}" for row in ("Z", "LL", "RA") for n in range(1, 5)), "Lm", "2RB")
PINS = tuple(f"{bank}{n}" for bank in "ABCDEFGHI" for n in range(1, 9))
MUSE = ("TP9", "AF7", "AF8", "TP10")
AGAINST_PZ = ("EEG P3-Pz", "EEG T3-Pz", "EEG CM-Pz", "EEG A1-Pz", "EEG X1-Pz", "Trigger")


def read(recording, layout=None, write=edf_bytes, **hints):
    return read_recording([("take", write(recording))], Hints(**hints), layout)


def with_last(recording, *rows):
    return replace(recording, samples=np.vstack([recording.samples[: -len(rows)], *rows]))


@pytest.fixture
def marked(noise):
    return with_last(noise(5), 3.0 * (np.arange(1000) % 250 == 0))


@pytest.mark.parametrize("write", [edf_bytes, csv_bytes])
def test_cap_with_few_named_sites_is_read_whole(noise, write):
    assert read(noise((*CAP, "VEOG", "VREF")), write=write).channels == CAP


def test_a_few_unknown_labels_beside_sites_are_no_cap(noise):
    assert read(noise(("F3", "F4", "C3", "C4", "PG1", "PG2"))).channels == ("F3", "F4", "C3", "C4")


@pytest.mark.parametrize("labels", [PINS, PINS[16:24] + PINS[24:32], (*PINS[:24], "Fpz")])
def test_pins_are_no_sites(noise, labels):
    names = tuple(label if label == "Fpz" else f"pin-{label}" for label in labels)
    assert read(noise(labels)).channels == names


@pytest.mark.parametrize("wording", ["EEG {}-Ref", "{}-Cz", "POL {}"])
def test_pins_are_no_sites_whatever_surrounds_them(noise, wording):
    labels = ["EEG C3-Ref" if wording + pin == "POL {}C3" else wording.format(pin) for pin in PINS]
    assert read(noise(labels)).channels == tuple(f"pin-{pin}" for pin in PINS)


def test_numbered_electrodes_with_a_reference_are_eeg(noise):
    assert read(noise([f"EEG {n}-REF" for n in range(1, 6)])).channels == noise(5).channels


@pytest.mark.parametrize("wording", ["{}-AVE", "EEG({})", "{} (A1)", "Ch1-{}", "{} Value"])
def test_a_wording_that_all_sites_share_is_no_part_of_the_name(noise, wording):
    labels = [*map(wording.format, ("Fp1", "T3", "Oz")), "Fp1 Quality"]
    assert read(noise(labels)).channels == ("Fp1", "T7", "Oz")


def test_given_names_shed_their_wording_as_labels_do(noise):
    hints = Hints(sfreq=250, channel_names=("F3-AVE", "T3-AVE"))
    assert from_samples(noise(2).samples, hints).channels == ("F3", "T7")


def test_temporal_sites_of_unknown_spelling_are_no_time_columns(noise):
    assert read(noise(("F3A1", "T3A1"))).channels == ("F3A1", "T3A1")


def test_one_pair_of_its_own_does_not_hide_a_shared_reference(noise):
    labels = ("F3-Cz", "F4-Cz", "P3-Cz", "P4-Cz", "Fp1-Fp2")
    assert read(noise(labels)).channels == ("F3", "F4", "P3", "P4", "Fp1-Fp2")


def test_sites_that_run_on_past_ten_are_no_pins(noise):
    labels = (*(f"F{n}" for n in range(1, 13)), "Fz", "Cz", "Pz", "Oz", "FC1", "FC2")
    assert "F3" in read(noise(labels)).channels


def test_a_reference_that_all_share_is_no_part_of_the_name(noise):
    recording = read(noise(AGAINST_PZ))
    assert recording.channels == ("P3", "T7", "A1")
    assert "reference Pz" in recording.assumptions[0]


@pytest.mark.parametrize("labels", [("Fpz-Cz",), ("Fpz-Cz", "Pz-Oz"), ("F3", "F3-Cz", "F4-Cz")])
def test_true_pairs_stay_bipolar(noise, labels):
    assert read(noise(labels)).channels == labels


def test_scores_and_sensors_are_known_by_their_labels(noise):
    labels = ("Raw", "Attention", "Meditation", "PoorSignal", "BlinkStrength", "Ax")
    assert read(noise(labels)).channels == ("Raw",)


@pytest.mark.parametrize("label", ["Sensor number {}", "EMG {}"])
def test_leaving_out_most_signals_is_a_warning(noise, label):
    recording = read(noise(("C3", "C4", *map(label.format, range(5)))))
    assert "Only 2 of the file's 7 signals" in recording.warnings[0]


class TestUnlabelledColumns:
    def test_marker_is_known_by_its_values(self, marked):
        recording = read(marked, write=csv_bytes)
        assert (len(recording.channels), recording.ignored_channels) == (4, ("time", "ch5"))
        assert "markers" in recording.warnings[0]

    @pytest.mark.parametrize("gravity", [1, 9.81, 1000])
    def test_so_is_an_accelerometer(self, noise, gravity):
        axes = gravity * ([[0.1], [0.2], [0.97]] + noise(3).samples / 20_000)
        assert read(with_last(noise(7), *axes), write=csv_bytes).channels == noise(4).channels

    @pytest.mark.parametrize("place", [0, 2, 4])
    @pytest.mark.parametrize("codes", [(0, 3), (769, 33024)])
    def test_marker_in_any_column_leaves_the_others_their_numbers(self, noise, place, codes):
        written = noise(5)
        written.samples[place] = np.where(np.arange(1000) % 250 < 9, *codes[::-1])
        recording = read(written, write=csv_bytes)
        assert recording.channels == tuple(np.delete(written.channels, place))
        np.testing.assert_allclose(recording.samples, np.delete(written.samples, place, 0))

    def test_what_follows_an_accelerometer_is_no_eeg_either(self, noise):
        axes = [[0.1], [0.2], [0.97]] + noise(3).samples / 20_000
        written = with_last(noise(11), *axes, *noise(3).samples / 10, np.arange(1000) % 256)
        assert read(written).channels == noise(4).channels

    @pytest.mark.parametrize("code", [0, 3])
    @pytest.mark.parametrize("hints", [{"device": "muse"}, {"channel_names": MUSE}])
    def test_hints_need_not_count_a_marker(self, noise, hints, code):
        written = with_last(noise(5, 256), code * (np.arange(1024) % 250 == 0))
        assert read(written, **hints).channels == MUSE

    def test_too_few_names_for_the_eeg_are_still_refused(self, marked):
        with pytest.raises(InvalidRequest, match="3 names"):
            read(marked, channel_names=MUSE[:3])

    @pytest.mark.parametrize("level", [0, 187_500])
    def test_dead_and_railed_channels_stay_for_the_quality_check(self, noise, level):
        row = level * (1 - 1e-4 * (np.arange(1000) % 100 == 0))
        assert len(read(with_last(noise(5), row), write=csv_bytes).channels) == 5

    def test_names_overrule_the_values(self, marked):
        assert read(marked, channel_names=tuple("abcde")).channels == tuple("abcde")

    def test_device_tells_where_its_eeg_ends(self, noise):
        assert read(noise(11), device="cyton").channels[-1] == "O2"


class TestGalleryOfTheFirstRelease:
    @pytest.mark.parametrize(
        ("labels", "rows"),
        [
            (CAP, {"F3": 0, "C3": 1}),
            (PINS, {"A1": 0, "C3": 18, "F7": 46, "I2": 65}),
            (AGAINST_PZ, {"P3-Pz": 0, "T7-Pz": 1, "EEG CM-Pz": 2, "A1-Pz": 3, "EEG X1-Pz": 4}),
            (("F3-AVE", "T3-AVE", "F4-AVE"), {"F3-AVE": 0, "F4-AVE": 2}),
            (("Electrode", "Attention"), {"Electrode": 0, "Attention": 1}),
        ],
    )
    def test_gets_the_same_signals_under_its_own_names(self, noise, labels, rows):
        written = noise(labels)
        recording = read(written, list(rows))
        picked = recording.samples[[recording.channels.index(name) for name in rows]]
        np.testing.assert_allclose(picked, written.samples[list(rows.values())], atol=0.01)

    def test_keeps_a_marker_that_it_took_for_eeg(self, marked):
        recording = read(marked, marked.channels)
        assert recording.channels == marked.channels
        assert "0.1.0" in recording.warnings[-1]

    def test_gets_its_names_from_json_too(self, noise):
        names = ("P3-Pz", "P4-Pz")
        hints = Hints(sfreq=250, channel_names=names)
        assert from_samples(noise(2).samples, hints).channels == ("P3", "P4")
        assert from_samples(noise(2).samples, hints, names).channels == names

    def test_names_for_the_channels_of_that_reading_still_fit(self, noise):
        assert read(noise(CAP), channel_names=("Fz", "Cz")).channels == ("Fz", "Cz")

    def test_another_headset_is_read_as_it_is_today(self, noise):
        assert read(noise(AGAINST_PZ), ["O1", "O2"]).channels == ("P3", "T7", "A1")
